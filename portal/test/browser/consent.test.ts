/** A patient's journeys, and a delegate's: answering requests, seeing and ending access, recovery and erasure. */

import { Secp256k1HdWallet } from "@cosmjs/amino";
import type { Locator, Page } from "playwright-core";
import encodeQR from "qr";
import { beforeAll, expect, test } from "vitest";
import { askingLink, type Asking } from "../../src/app/net/asking";
import { POWERS } from "../../src/app/net/messages";
import { ADDRESS_PREFIX, arbitrarySigner, message } from "../../src/client";
import { codeOf } from "../../src/client/code";
import { signConsent } from "../../src/client/consent";
import { MsgRevokeSchema } from "../../src/generated/cosmos/authz/v1beta1/authz_pb";
import { MsgAllowRecoverySchema, MsgProposeRecoverySchema } from "../../src/generated/medchain/patient/v1/patient_pb";
import { account, hospitalClient, restJson, send, testnet, type Account } from "../network/testnet";
import { control, newPage, PHONE, PORTAL, shows, signIn, type Visit } from "./browser";
import { enrol, namedDoctor, newTeam } from "./desk";
import { Journey, readQr } from "./journey";
import { logOf, patientOf, put, sendAs, settle, type Doctor } from "./people";

const ONE = "Dr Sample One, nephrologist at Test Hospital 1";
const TWO = "Dr Sample Two, registrar at Test Hospital 1";
const IDENTITY = { given: "Sample", family: "Patient", born: "1961-03-09", sex: "female", ids: [] };

let one: Doctor;
let two: Doctor;
let team: string;

beforeAll(async () => {
  one = await namedDoctor(1, "nephrologist", "Dr Sample One");
  two = await namedDoctor(1, "registrar", "Dr Sample Two");
  team = String(await newTeam(1, "Sample ward", [two]));
});

async function begin(name: string, user: Account, start = PORTAL, given?: Page): Promise<Visit & { journey: Journey }> {
  const visit = await signIn(user, given ?? (await newPage({ width: PHONE })), start);
  return { ...visit, journey: new Journey(visit.page, name) };
}

function linkFor({ address }: Account, asking: Asking, site = PORTAL): string {
  return askingLink({}, site, address, asking);
}

function region(page: Page, name: string): Locator {
  return page.getByRole("region", { name, exact: true });
}

function button(within: Locator, row: string, name: string): Locator {
  return control(within.getByRole("listitem").filter({ hasText: row }), name).first();
}

async function onChain(module: string, { address }: Account, rest = ""): Promise<unknown> {
  return restJson(`/medchain/${module}/v1/patients/${address}${rest}`);
}

test("a patient answers requests, sees who can read and who did, and shuts them out", async () => {
  const patient = await patientOf();
  await enrol(1, patient, IDENTITY);
  await send(patient, [message(MsgAllowRecoverySchema, { patient: patient.address, hospitalIds: [2n] })]);
  const doctors = { grantee: { doctor: one.address }, hospitals: ["1", "2"], rights: 7, hours: 168 };
  const { page, prompts, journey } = await begin("consent", patient);

  await journey.press("Show or scan a code");
  expect(await readQr(page.getByRole("img", { name: "This record's code" }))).toBe(patient.address);
  await journey.check("code");
  await journey.type("Or paste the request's link", linkFor(patient, doctors, "https://elsewhere.invalid/"));
  await journey.press("Open request");
  await shows(page, ONE);
  await shows(page, "Asks to read, add and update documents at Test Hospital 1 and Test Hospital 2, for 7 days");
  expect(page.url()).toBe(linkFor(patient, doctors));
  await journey.check("doctor-asks");

  journey.steps = 0;
  await journey.tick("Test Hospital 2");
  await journey.press("Agree");
  await shows(page, "You have agreed");
  expect(journey.steps).toBe(2);
  const own = { doctor: one.address, scope: "hospital:1", rights: 7 };
  expect(await onChain("access", patient, "/grants")).toMatchObject({ grants: [own] });
  await page.goBack();
  await shows(page, "Show this code at the desk");

  const smaller = linkFor(patient, { ...doctors, hospitals: ["1"], rights: 2, hours: 1 });
  const buffer = Buffer.from(encodeQR(smaller, "gif", { scale: 5, border: 4 }));
  await page.getByLabel("Use a picture of the code").setInputFiles({ name: "code.gif", mimeType: "image/gif", buffer });
  await shows(page, "They can already read, add and update documents at Test Hospital 1");
  await journey.check("has-more");
  await journey.press("Agree");
  await shows(page, "Nothing needed to change");

  await page.goto(linkFor(patient, { grantee: { team }, hospitals: ["1"], rights: 3, hours: 720, recovery: "1" }));
  for (const words of ["Sample ward, team at Test Hospital 1", TWO, "You trust", "gave Test Hospital 2 stays"])
    await shows(page, words);
  await journey.pick("24 hours");
  await journey.check("desk-asks");
  await journey.press("Agree");
  await shows(page, "You have agreed");
  expect(prompts.filter((prompt) => prompt.startsWith("Msg"))).toEqual([
    "MsgGrantAccess",
    "MsgGrantTeam+MsgAllowRecovery",
  ]);
  expect(await onChain("patient", patient)).toMatchObject({ patient: { recovery_hospitals: ["1", "2"] } });
  const { grants } = (await onChain("access", patient, "/team_grants")) as { grants: { expires_at: string }[] };
  expect(grants.map(({ expires_at }) => Math.round((Number(expires_at) - Date.now() / 1000) / 3600))).toEqual([24]);

  await settle();
  const id = await put(one, patient, "Note", "text/plain", "Well");
  await (await hospitalClient(two)).read(id);
  const [canRead, didRead] = [region(page, "Who can read now"), region(page, "Who read it")];
  await journey.press("Settings");
  await journey.press("Access");
  await shows(didRead, TWO);
  await shows(didRead, "Last read documents at Test Hospital 1");
  await journey.check("access");

  for (const [within, row, name, done] of [
    [canRead, ONE, "Revoke", "Access is revoked"],
    [didRead, TWO, "Block", "The doctor is blocked"],
  ] as const) {
    await journey.press("Chart");
    journey.steps = 0;
    await journey.press("Access");
    await journey.press(button(within, row, name));
    await shows(within, done);
    expect(journey.steps).toBe(2);
  }
  await shows(region(page, "Blocked doctors"), TWO);
  await journey.check("shut-out");
  await settle();
  for (const doctor of [one, two])
    await expect((await hospitalClient(doctor)).read(id)).rejects.toMatchObject({ code: "forbidden" });

  await page.route("**/access-log*", (route) => route.abort(), { times: 1 });
  await journey.press(control(didRead, "Refresh"));
  await shows(didRead.getByRole("alert"), "The entries of Test Hospital 1 are missing");
  expect(await didRead.innerText()).not.toContain("Nobody");
  await journey.press("See the whole log");
  await shows(page, `${TWO} tried to read ${id}, version 1. It was not allowed.`);
  await journey.check("log");

  await page.goto(linkFor(patient, { ...doctors, grantee: { doctor: two.address } }));
  await shows(page.getByRole("alert"), `${TWO} is blocked`);
  await page.goto(linkFor(patient, doctors).slice(0, -4));
  await shows(page.getByRole("alert"), "This link is damaged");
  await page.goto(linkFor(patient, doctors));
  await journey.press("Decline");
  await shows(page, "You have declined");
  expect(await onChain("access", patient, "/grants")).toMatchObject({ grants: [] });
});

test("a patient names a delegate, who acts for them until they are removed", async () => {
  const [patient, carer] = [await patientOf(one), await account("direct")];
  await Promise.all([enrol(1, patient, IDENTITY), put(one, patient, "Note", "text/plain", "Well")]);
  const { page, journey } = await begin("delegate", patient);

  await journey.press("Settings");
  await journey.type("The delegate's code", codeOf(carer.address));
  await journey.press("Name delegate");
  await shows(region(page, "Delegates"), "Can read everything, and give, revoke and block access");
  await journey.check("settings");
  await settle();

  const asking = { grantee: { doctor: two.address }, hospitals: ["1"], rights: 2, hours: 24, recovery: "1" };
  const theirs = await begin("delegate", carer, linkFor(patient, asking));
  await shows(theirs.page, "Only the patient can let Test Hospital 1 recover the record");
  await theirs.journey.check("asked");
  await theirs.journey.press("Agree");
  const canRead = region(theirs.page, "Who can read now");
  await shows(canRead, TWO);
  await theirs.journey.press(button(canRead, ONE, "Block"));
  await shows(region(theirs.page, "Blocked doctors"), ONE);
  await theirs.journey.check("access");
  expect(
    await control(theirs.page, "Settings")
      .or(button(canRead, "Delegate", "Revoke"))
      .count(),
  ).toBe(0);

  await theirs.journey.press("Documents");
  await shows(region(theirs.page, "Where this record is kept"), "Keeps 1 document");
  expect(await control(theirs.page, /Erase/).count()).toBe(0);
  await theirs.journey.press("Log");
  for (const words of [`You blocked ${ONE}`, "The patient named you as a delegate"]) await shows(theirs.page, words);
  expect(
    await theirs.page
      .getByRole("listitem")
      .filter({ hasText: /\byour\b/i })
      .count(),
  ).toBe(0);
  await theirs.journey.check("log");
  expect(await onChain("access", patient, "/blocks")).toMatchObject({ blocks: [{ doctor: one.address }] });

  const withdrawn = { granter: patient.address, grantee: carer.address, msgTypeUrl: POWERS.grant };
  await send(patient, [message(MsgRevokeSchema, withdrawn)]);
  await theirs.page.goto(`${PORTAL}/#/record/${patient.address}`);
  await theirs.page.reload();
  await shows(canRead, "Can revoke and block access, and read nothing");
  expect(await control(theirs.page, /^(Chart|Log|Grant access|Unblock)$/).count()).toBe(0);
  expect((await logOf(patient, 1)).filter((line) => !line.endsWith("allowed"))).toEqual([]);

  await journey.press("Access");
  await journey.press(button(region(page, "Who can read now"), "Delegate", "Revoke"));
  await shows(page, "The delegate is removed");
  expect(await onChain("authz", patient, "/delegations")).toMatchObject({ delegations: [] });
});

test("on the consortium's page, a patient stops a recovery, and erases the record everywhere", async () => {
  const [patient, stranger] = [await patientOf(one), await account("direct")];
  await enrol(2, patient, IDENTITY);
  const id = await put(one, patient, "Note", "text/plain", "Well");
  const page = await newPage({ width: PHONE });
  await page.route("**/portal.json", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, json: { ...((await response.json()) as object), hospital_id: null } });
  });
  const { journey } = await begin("rights", patient, PORTAL, page);
  await shows(page, "Sample Patient");

  await journey.press("Settings");
  expect(await page.getByLabel("Each hospital keeps its own").inputValue()).toBe("2");
  await journey.press("Allow");
  await shows(page, "Test Hospital 2 may now recover this record");
  const key = arbitrarySigner(await Secp256k1HdWallet.fromMnemonic(stranger.mnemonic, { prefix: ADDRESS_PREFIX }));
  const newKey = await signConsent({ ...key, address: stranger.address }, testnet.chain_id, patient.address);
  await sendAs("admin2", (admin) => [
    message(MsgProposeRecoverySchema, { admin, hospitalId: 2n, patient: patient.address, newKey }),
  ]);

  await journey.press("Documents");
  await shows(page.getByRole("alert"), "Test Hospital 2 has begun a recovery");
  await journey.check("recovery");
  await journey.press("Stop the recovery");
  await shows(page, "The recovery is stopped");
  expect(await onChain("patient", patient)).not.toHaveProperty("patient.recovery.new_controller");
  await journey.press("Settings");
  await journey.press("Forbid");
  await shows(page, "may no longer recover");
  expect(await onChain("patient", patient)).toMatchObject({ patient: { recovery_hospitals: [] } });

  await journey.press("Erase at Test Hospital 1…");
  await journey.press("Erase for good");
  await shows(page.getByRole("alert"), "Tick the box first");
  await journey.tick("I understand that this cannot be undone");
  const detail = "this hospital must keep records for 3650 days: yours until 2040-06-15T12:00:00Z";
  const erasing = `**/v1/patients/${patient.address}/documents`;
  await page.route(erasing, (route) => route.fulfill({ status: 403, json: { code: "forbidden", detail } }), {
    times: 1,
  });
  await journey.press("Erase for good");
  await shows(page.getByRole("alert"), "Test Hospital 1 must keep this record until 15 Jun 2040");
  await journey.check("erase");

  await journey.press("Erase for good");
  const kept = region(page, "Where your record is kept");
  await shows(kept, "Test Hospital 2\n\nHas the patient's name");
  expect(await kept.innerText()).not.toContain("Test Hospital 1");
  await journey.check("erased");
  await expect((await hospitalClient(patient)).read(id)).rejects.toMatchObject({ code: "erased" });

  await journey.press("Erase at Test Hospital 2…");
  await journey.tick("I understand that this cannot be undone");
  await journey.press("Erase for good");
  await shows(kept, "No hospital keeps any of this record");
  await shows(page, "Not enrolled");
});
