/** Signing in with Keplr and the demo wallet. */

import { Secp256k1HdWallet } from "@cosmjs/amino";
import { fromBase64 } from "@cosmjs/encoding";
import { describe, expect, test } from "vitest";
import { ADDRESS_PREFIX, arbitrarySigner, message } from "../../src/client";
import { addressFrom } from "../../src/client/code";
import { MsgChangePatientKeySchema } from "../../src/generated/medchain/patient/v1/patient_pb";
import { account, present, restJson, send, testnet } from "../network/testnet";
import { control, newPage, PHONE, PORTAL, press, shows, signIn } from "./browser";
import { Journey } from "./journey";
import { wakeAfter } from "./passkeys";
import { newDoctor, patientOf, settle } from "./people";

describe("signing in", () => {
  test("a newcomer registers with the demo wallet and the keyboard alone, on a phone", async () => {
    const page = await newPage({ width: PHONE });
    const journey = new Journey(page, "demo");
    await page.goto(PORTAL);
    await journey.press("Connect Keplr");
    await shows(page, "No wallet was found");
    await journey.press("Make a fresh account");
    await shows(page, "Demo wallet on a test network");
    await journey.press("Register");
    await shows(page, "Show this code at the desk");
    const patient = present(addressFrom(await page.locator(".account-code").innerText()), "the code");
    expect(await restJson(`/medchain/emergency/v1/patients/${patient}/policy`)).toMatchObject({
      policy: { mode: "MODE_ARBITER" },
    });

    await settle();
    await journey.press("Chart");
    await shows(page, "none recorded in the documents read");
    await journey.press("Access");
    await shows(page, "Nobody has a grant from you");
    await journey.check("access");
    await journey.press("Documents");
    await shows(page, "There are no documents");
    await journey.press("Log");
    await shows(page, "You registered");
    await press(page, "Sign out");
    await shows(page, "Connect Keplr");
    expect(await page.evaluate(() => localStorage.length + sessionStorage.length)).toBe(0);

    await press(page, "patient1");
    await press(page, "Settings");
    await page.reload();
    await shows(page, "Save policy");
    expect(page.url()).toContain(`${present(testnet.accounts.patient1, "patient1").address}/settings`);
  });

  test("outside a testnet there is no demo wallet, and a missing node is explained", async () => {
    const page = await newPage();
    const settings = {
      chain_id: testnet.chain_id,
      hospital_id: 1,
      rpc: testnet.rpc,
      rest: null as string | null,
      demo_accounts: {},
    };
    await page.route("**/portal.json", (route) => route.fulfill({ json: settings }));
    await page.goto(PORTAL);
    await shows(page, "This portal is not set up");
    settings.rest = testnet.rest;
    await press(page, "Try again");
    await shows(page, "Connect Keplr");
    expect(await page.getByRole("button").allInnerTexts()).toEqual([
      "Sign up",
      "Sign in with a passkey",
      "Sign in with a card",
      "Connect Keplr",
    ]);
  });

  test("a new key finds the record that it controls, Keplr locks when idle, and a switch of wallet signs out", async () => {
    const [patient, key] = [await patientOf(await newDoctor(1, "nephrologist")), await account("amino")];
    const signer = arbitrarySigner(await Secp256k1HdWallet.fromMnemonic(key.mnemonic, { prefix: ADDRESS_PREFIX }));
    const consent = await signer.signArbitrary(
      "",
      key.address,
      `medchain: control the record of ${patient.address} on ${testnet.chain_id}`,
    );
    const newKey = { publicKey: fromBase64(consent.pub_key.value as string), signature: fromBase64(consent.signature) };
    await send(patient, [message(MsgChangePatientKeySchema, { patient: patient.address, newKey })]);
    await settle();
    const { page } = await signIn(key);
    await page.waitForURL(new RegExp(patient.address));
    await press(page, "Access");
    await press(page, "Revoke");
    await shows(page, "Nobody has a grant from you");

    await page.reload();
    await shows(page, "Nobody has a grant from you");
    await wakeAfter(page, 11);
    await shows(page, "This page is locked");
    expect(await control(page, "Access").count()).toBe(0);
    await press(page, "Unlock");
    await shows(page, "Nobody has a grant from you");

    await page.evaluate(() => dispatchEvent(new Event("keplr_keystorechange")));
    await shows(page, "Connect Keplr");
  });
});
