/** Keys without a wallet: passkeys, cards and passphrases. */

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { newPhrase } from "../../src/app/wallet/phrase";
import { message } from "../../src/client";
import { addressFrom } from "../../src/client/code";
import { MsgRegisterDoctorSchema } from "../../src/generated/medchain/doctor/v1/doctor_pb";
import { hospital, newPatient, present, restJson } from "../network/testnet";
import { control, PORTAL, press, shot, shows } from "./browser";
import { readQr } from "./journey";
import {
  addressAt,
  answerFrom,
  cardOn,
  clearStorage,
  enterCard,
  newPhone,
  saveCard,
  storageOf,
  wakeAfter,
} from "./passkeys";
import { sendAs, settle } from "./people";

const CODE_PAGE = "Show this code at the desk";
const PASSPHRASE = "a sample passphrase";

/** Into a keyring of its own, by the testnet's program. */
function importedByCli(phrase: string): string {
  const settings = join(dirname(present(process.env.MEDCHAIN_TESTNET, "MEDCHAIN_TESTNET")), "env");
  const home = mkdtempSync(join(tmpdir(), "card-"));
  const script = 'source "$1" && exec medchain keys import card --home "$2"';
  try {
    return execFileSync("bash", ["-c", script, "bash", settings, home], { input: phrase, encoding: "utf8" });
  } finally {
    rmSync(home, { recursive: true });
  }
}

function policyOf(patient: string): Promise<unknown> {
  return restJson(`/medchain/emergency/v1/patients/${patient}/policy`);
}

/** No two words of it stand together. */
function expectNoTrace(phrase: string, where: string): void {
  const pairs = phrase
    .split(" ")
    .flatMap((word, place, all) => all.slice(place + 1, place + 2).map((next) => `${word}\\W+${next}`));
  expect(where.replaceAll("%20", " ")).not.toMatch(new RegExp(pairs.join("|")));
}

test("a new patient signs up, saves the card, chooses a policy and shows a code, in 8 steps at most", async () => {
  const { page, journey, passkeys, uses, verifies } = await newPhone("new-patient");
  const sent: string[] = [];
  page.on("request", (request) =>
    sent.push(request.url(), JSON.stringify(request.headers()), request.postData() ?? ""),
  );
  page.on("framenavigated", (frame) => sent.push(frame.url()));

  await shows(page, "Sign up");
  await journey.check("start");
  await journey.press("Sign up");
  await journey.check("sign-up");
  await journey.press("Make a passkey");
  const phrase = await cardOn(page);
  const patient = await addressAt(phrase);
  await journey.check("card");
  expect(await readQr(page.getByRole("img", { name: "The card's words as a QR code" }))).toBe(phrase);

  await page.evaluate("window.print = () => (window.printed = true)");
  await journey.press("Print the card");
  expect(await page.evaluate("window.printed")).toBe(true);
  await page.emulateMedia({ media: "print" });
  await shot(page, "new-patient-printed");
  expect((await page.locator("body").innerText()).trim()).toBe(await page.locator(".paper").innerText());
  await page.emulateMedia({ media: "screen" });

  await journey.press("I have saved my card");
  await answerFrom(journey, phrase);
  expect(await page.locator(".paper").count()).toBe(0);
  await journey.check("check");
  await journey.press("Check");
  await shows(page, "Register as a patient");
  await journey.check("register");
  await journey.pick(/At once/);
  await journey.press("Register");
  await shows(page, CODE_PAGE);
  await journey.check("code");

  expect(journey.steps).toBeLessThanOrEqual(8);
  expect(page.url()).toBe(`${PORTAL}/#/record/${patient}/code`);
  expect(await policyOf(patient)).toMatchObject({ policy: { mode: "MODE_BREAK_GLASS" } });
  expect(phrase.split(" ")).toHaveLength(24);
  expect(importedByCli(phrase)).toContain(patient);
  const [passkey] = await passkeys();
  expect(passkey?.isResidentCredential).toBe(true);
  expect(passkey?.userName).toMatch(/^MedChain, \d+ \w+ \d{4}, [\d:]+$/);

  // Reading asks nothing. A change asks once, and is not made for someone else's finger.
  await settle();
  const before = await uses();
  await press(page, "Log");
  await shows(page, "You registered");
  await press(page, "Settings");
  await journey.pick(/Never/);
  expect(await uses()).toBe(before);
  await journey.press("Save policy");
  await shows(page, "Your emergency policy is saved");
  expect(await uses()).toBe(before + 1);

  // The page locks, and both a press and a reload lead back to the same place.
  const place = page.url();
  await wakeAfter(page, 11);
  await shows(page, "This page is locked");
  await journey.check("locked");
  expect(await page.locator("nav").count()).toBe(0);
  await journey.press("Unlock");
  await shows(page, "Save policy");
  await page.reload();
  await shows(page, "Save policy");
  expect([page.url(), await uses()]).toEqual([place, before + 3]);
  expectNoTrace(phrase, await storageOf(page));

  await clearStorage(page);
  await journey.press("Sign in with a passkey");
  await shows(page, "Save policy");
  await journey.press("Account");
  await shows(page, "You signed in with a passkey");
  await journey.check("account");
  await journey.press("Show my card");
  expect([await cardOn(page), await uses()]).toEqual([phrase, before + 5]);

  await page.goBack();
  await verifies(false);
  await journey.pick(/After an arbiter/);
  await journey.press("Save policy");
  await shows(page, "The passkey was not confirmed");
  expect(await policyOf(patient)).toMatchObject({ policy: { mode: "MODE_NONE" } });
  expectNoTrace(phrase, sent.join("\n"));
});

test("a card signs in on another device, for a visit or under a passkey that never opens an empty account", async () => {
  const { mnemonic, address } = await newPatient("direct");
  const link = `${PORTAL}/#/record/${address}/code`;
  const { page, journey } = await newPhone("card", { start: link });

  await enterCard(journey, mnemonic.replace(/ \w+/, " medchain"));
  await shows(page, "Word 2 is not one that a card can have");
  await journey.check("entry");
  await page.goBack();
  await enterCard(journey, mnemonic);
  await shows(page, CODE_PAGE);
  expect(await page.evaluate("localStorage.length")).toBe(0);

  await journey.press("Account");
  await journey.press("Show my card");
  await journey.check("confirm");
  await journey.press("Confirm");
  const picture = await page.getByRole("img", { name: "The card's words as a QR code" }).screenshot();
  await journey.press("Sign out");
  expect([page.url(), await page.evaluate("sessionStorage.length")]).toEqual([`${PORTAL}/#/`, 0]);

  // This authenticator gives its secret only when the passkey is used, and as a plain array.
  await page.evaluate(`{
    const results = PublicKeyCredential.prototype.getClientExtensionResults;
    PublicKeyCredential.prototype.getClientExtensionResults = function () {
      const { enabled, results: { first } } = results.call(this).prf;
      return { prf: enabled ? { enabled } : { results: { first: [...new Uint8Array(first)] } } };
    };
  }`);
  await page.goto(link);
  await journey.press("Sign in with a card");
  await page
    .getByLabel("Use a picture of the code")
    .setInputFiles({ name: "card.png", mimeType: "image/png", buffer: picture });
  await expect
    .poll(() => page.getByLabel("The card's words, in order").inputValue(), { timeout: 10_000 })
    .toBe(mnemonic);
  await journey.pick(/Keep it on this device/);
  await journey.press("Sign in");
  await journey.press("Make a passkey");
  await shows(page, CODE_PAGE);
  await page.reload();
  await shows(page, CODE_PAGE);
  expectNoTrace(mnemonic, await storageOf(page));

  await journey.press("Sign out");
  await journey.press("Sign in with a passkey");
  await page.waitForURL(new RegExp(address));
  await clearStorage(page);
  await journey.press("Sign in with a passkey");
  await shows(page, "or its storage was cleared. Use your card");
});

test("without PRF, two people share a device by passphrases, and one is staff", async () => {
  const { page, journey } = await newPhone("passphrase", { hasPrf: false });
  async function setPassphrase(label: string, passphrase: string): Promise<void> {
    await journey.type("Label (optional)", label);
    await journey.type("Passphrase", passphrase);
    await journey.type("Passphrase again", passphrase);
    await journey.press("Set the passphrase");
  }
  async function give(passphrase: string, button: string): Promise<void> {
    await journey.type("Passphrase", passphrase);
    await journey.press(button);
  }

  await journey.press("Sign up");
  await journey.press("Make a passkey");
  await shows(page, "This device's passkeys cannot protect a key");
  await setPassphrase("Sample One", "too short");
  await shows(page, "Use at least 12 characters");
  await journey.check("sign-up");
  await setPassphrase("Sample One", PASSPHRASE);
  const phrase = await cardOn(page);

  // Whoever quits here meets the card again, whichever page they ask for.
  await journey.press("I have saved my card");
  await answerFrom(journey, "wrong ".repeat(24));
  await journey.press("Check");
  await shows(page, "does not match");
  await journey.press("Sign out");
  await page.goto(`${PORTAL}/#/family/add`);
  await journey.press("Sign in: Sample One");
  await give("not the passphrase", "Sign in");
  await shows(page, "That is not the passphrase");
  await journey.check("asked");
  await give(PASSPHRASE, "Sign in");
  expect(await saveCard(journey)).toBe(phrase);

  await journey.press("My record");
  await journey.press("I work at a hospital");
  await journey.press("I have been added");
  await shows(page, "You have not been added yet");
  await journey.check("staff");
  const doctor = await addressAt(phrase);
  expect(addressFrom(await page.locator(".account-code").innerText())).toBe(doctor);
  await sendAs("admin1", (admin) => [
    message(MsgRegisterDoctorSchema, { admin, doctor, hospitalId: 1n, position: "surgeon" }),
  ]);
  await journey.press("I have been added");
  await shows(page, "My patients");
  await journey.press("Sign out");

  const other = await newPatient("direct");
  await enterCard(journey, other.mnemonic, /Keep it on this device/);
  await journey.press("Use a passphrase instead");
  await setPassphrase("Sample Two", `${PASSPHRASE} too`);
  await press(page, "Settings");
  await journey.pick(/At once/);
  await journey.press("Save policy");
  await give(`${PASSPHRASE} too`, "Confirm");
  await shows(page, "Your emergency policy is saved");
  expect(await policyOf(other.address)).toMatchObject({ policy: { mode: "MODE_BREAK_GLASS" } });
  for (const secret of [phrase, other.mnemonic, PASSPHRASE]) expectNoTrace(secret, await storageOf(page));

  await journey.press("Account");
  await journey.press("Remove from this device");
  await journey.press("Confirm: remove from this device");
  await shows(page, "Sign in: Sample One");
  await journey.check("shared");
  expect(await control(page, "Sign in: Sample Two").count()).toBe(0);
});

test("the page speaks the browser's language, and at a numeric address sends passkeys to localhost", async () => {
  const start = `${PORTAL.replace("localhost", "127.0.0.1")}/#/family`;
  const { page, journey } = await newPhone("spanish", { locale: "es-ES", start });
  await shows(page, "no funcionan en una dirección numérica");
  await journey.check("start");
  await journey.press(/localhost/);
  await page.waitForURL(`http://localhost:${new URL(hospital.url).port}/#/family`);

  await journey.press("Crear una cuenta");
  await journey.press("Crear una llave de acceso");
  const phrase = await cardOn(page);
  await journey.check("card");
  await journey.press("Ya guardé mi tarjeta");
  await answerFrom(journey, phrase);
  await journey.press("Comprobar");
  await shows(page, "Nadie ha delegado en usted");
  await journey.check("family");
  expect(await page.locator("html").getAttribute("lang")).toBe("es");

  await journey.choose("Idioma", "English");
  await shows(page, "Nobody has named you");
  await page.reload();
  await shows(page, "Nobody has named you");
  expect(await page.locator("html").getAttribute("lang")).toBe("en");
});

test("a card that is left typed in is forgotten", async () => {
  const { page, journey } = await newPhone("left");
  await enterCard(journey, newPhrase(), /Keep it on this device/);
  await control(page, "Make a passkey").waitFor();
  await wakeAfter(page, 11);

  expect(await page.getByLabel("The card's words, in order").inputValue()).toBe("");
});
