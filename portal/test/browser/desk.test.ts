/** The front desk: enrolling a patient, and making a card. */

import { randomInt } from "node:crypto";
import type { Page } from "playwright-core";
import { beforeAll, expect, test } from "vitest";
import { message } from "../../src/client";
import { codeOf } from "../../src/client/code";
import { MsgAddClerkSchema } from "../../src/generated/medchain/enrolment/v1/enrolment_pb";
import { account, restJson, type Account } from "../network/testnet";
import { control, newPage, PHONE, press, shows, signIn } from "./browser";
import { agreeTo, enrol, grantsTo, newGateway, newTeam } from "./desk";
import { Journey, readQr } from "./journey";
import { enterCard, newPhone, wakeAfter } from "./passkeys";
import { patientOf, sendAs, settle } from "./people";
import { givePicture, holdToCamera } from "./scanning";

const RUN = String(randomInt(1e9));
const TEAM = new RegExp(`Sample intake ${RUN}`);
const TAKEN = { system: "sample-mrn", value: `T${RUN}` };

let clerk: Account;
let team: string;
let gateway: Account;

beforeAll(async () => {
  clerk = await account("direct");
  await sendAs("admin1", (admin) => [message(MsgAddClerkSchema, { admin, hospitalId: 1n, clerk: clerk.address })]);
  team = String(await newTeam(1, TEAM.source, []));
  await enrol(1, await patientOf(), { given: "Test", family: "Earlier", born: "1990", sex: "", ids: [TAKEN] });

  const [added, remove] = await newGateway(1);
  gateway = added;
  return remove;
});

async function submit(journey: Journey, button: string, typed: Record<string, string>, outcome: string): Promise<void> {
  for (const [label, words] of Object.entries(typed)) await journey.type(label, words);
  await journey.press(button);
  await shows(journey.page, outcome);
}

async function expectSettled(patient: string, rights: number): Promise<void> {
  expect(await restJson(`/medchain/access/v1/patients/${patient}/team_grants`)).toMatchObject({
    grants: [{ team_id: team, scope: "hospital:1", rights }],
  });
  expect(await grantsTo(gateway, patient)).toMatchObject([
    { scope: "hospital:1", rights: 5, categories: [], days: 365 },
  ]);
  expect(await restJson(`/medchain/patient/v1/patients/${patient}`)).toMatchObject({
    patient: { recovery_hospitals: ["1"], confirmations: [{ hospital_id: "1" }] },
  });
}

function valueOf(page: Page, label: string): Promise<string> {
  return page.getByLabel(label, { exact: true }).inputValue();
}

test("a clerk scans a code, enrols the patient and asks for access in one form, and overwrites only on purpose", async () => {
  const patient = await patientOf();
  const { page: phone } = await signIn(patient, await newPage({ width: PHONE }));
  await press(phone, "Show or scan a code");
  const picture = await phone.getByRole("img", { name: "code" }).screenshot();
  await phone.close();
  const { page, prompts } = await signIn(clerk, await newPage({ width: PHONE }));
  const journey = new Journey(page, "desk");
  const enrolAs = (typed: Record<string, string>, outcome: string): Promise<void> =>
    submit(journey, "Enrol patient", typed, outcome);

  await journey.choose("Access for the team", TEAM);
  await journey.choose("Sex", "Female");
  const person = { "Given name": "Sample", "Family name": "Newcomer", Number: TAKEN.value, "Its system": TAKEN.system };
  await enrolAs({ "Patient's code": codeOf(clerk.address), ...person, "Birth date": "09/03/1961" }, "two ways");
  await enrolAs({ "Birth date": "9.3.1961" }, "This code has no record yet");
  await holdToCamera(journey, picture);
  await journey.press("Scan with the camera");
  await expect.poll(() => valueOf(page, "Patient's code"), { timeout: 30_000 }).toBe(codeOf(patient.address));
  await enrolAs({}, "belongs to another record");
  await shows(page, "Born: 9 Mar 1961");
  await journey.check("form");
  await enrolAs({ Number: `A${RUN}` }, "Waiting for the patient");
  await journey.check("request");
  expect(prompts).toEqual(["ENROL_PATIENT@1", "ENROL_PATIENT@1"]);
  expect(page.url()).not.toMatch(new RegExp(`Newcomer|1961-|${RUN}`));

  await agreeTo(await readQr(page.getByRole("img", { name: "The request" })), patient);
  await shows(page, "The patient has given the team access. The patient allows this hospital to recover");
  await shows(page, "This hospital's systems may add results");
  await journey.check("agreed");
  await expectSettled(patient.address, 2);
  await journey.press("Next patient");
  for (const label of ["Patient's code", "Given name", "Family name", "Birth date", "Number"])
    expect(await valueOf(page, label)).toBe("");

  await givePicture(journey, picture);
  await expect.poll(() => valueOf(page, "Patient's code"), { timeout: 30_000 }).toBe(codeOf(patient.address));
  await journey.choose("Access for the team", "No team");
  await enrolAs(
    { "Given name": "Sample", "Family name": "Newcomer", "Birth date": "1961-03-09" },
    "a number that you left out",
  );
  await journey.tick("Release the numbers that I left out");
  await enrolAs({}, `The number A${RUN} (sample-mrn) was released`);
  await journey.press("Correct these details");
  await enrolAs(
    { "Given name": "Test", "Family name": `Other${RUN}`, "Birth date": "1980" },
    "enrolled as someone else",
  );
  await journey.check("clash");
  await journey.tick("Replace the earlier person, and release the numbers that I left out");
  await enrolAs({}, "Enrolled at Test Hospital 1");

  await journey.press("Find");
  await journey.choose("Search by", "Family name and birth date");
  await submit(journey, "Find patient", { "Family name": `Other${RUN}`, "Birth date": "1980" }, `Test Other${RUN}`);
  await journey.check("found");
  await journey.press("Correct, or ask for access");
  expect(await valueOf(page, "Patient's code")).toBe(codeOf(patient.address));
});

test("the desk makes a card for an unknown patient, resumes after failures, and keeps no copy", async () => {
  const { page, journey, uses } = await newPhone("card");
  const sent: string[] = [];
  page.on("request", (request) => sent.push(JSON.stringify([request.url(), request.headers(), request.postData()])));
  await enterCard(journey, clerk.mnemonic, /Keep it on this device/);
  await journey.press("Make a passkey");
  const enrolled = (): Set<string> =>
    new Set(sent.flatMap((line) => /patients\/(\w+)\/identity/.exec(line)?.[1] ?? []));

  await journey.press("Make a card");
  const usedBefore = await uses();
  await journey.tick("Nobody knows who this patient is");
  await journey.choose("Access for the team", TEAM);
  await shows(page, "No team can add documents");
  await journey.tick("Add");
  await submit(journey, "Make the card", { "Birth date": "1970" }, "Enter the number on the wristband, so");
  await submit(
    journey,
    "Make the card",
    { Number: TAKEN.value, "Its system": TAKEN.system },
    "This card is not finished",
  );
  expect(await uses()).toBe(usedBefore + 1);
  await journey.check("broken-off");
  // The enrolment goes through, and its answer is lost.
  await page.route("**/identity", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await submit(journey, "Make the card", { Number: `W${RUN}` }, "could not be reached");
  await settle();
  await submit(journey, "Make the card", { "Birth date": "1999" }, "This card is enrolled already, for Unidentified");
  await page.route("**/tx/v1beta1/txs", (route) => route.abort(), { times: 1 });
  await submit(journey, "Make the card", { "Birth date": "1970" }, "the team's access and recovery are not set");
  await journey.press("Try again");
  await control(page, "Try again").or(control(page, "Working…")).waitFor({ state: "detached" });
  await journey.check("print");

  await wakeAfter(page, 11);
  await journey.press("Unlock");
  const card = page.getByRole("group", { name: "card" });
  const phrase = await readQr(card.getByRole("img"));
  const { address } = await account("direct", phrase);
  expect([...enrolled()]).toEqual([address]);
  await expectSettled(address, 3);
  expect(await restJson(`/medchain/emergency/v1/patients/${address}/policy`)).toMatchObject({
    policy: { mode: "MODE_ARBITER" },
  });

  const asked = page.waitForEvent("dialog").then((dialog) => dialog.accept().then(() => dialog.message()));
  await journey.press("Enrol");
  expect(await asked).toContain("not printed yet");
  await journey.press("Back to the card");
  await submit(journey, "Finish, and forget the key", {}, "tick the box first");
  await journey.tick("The card is printed, and I can read all its words");
  await submit(journey, "Finish, and forget the key", {}, "key is gone from this page");
  await press(page, "Find");
  await page.goBack();
  await shows(page, "Make the card");

  const stored = [
    await page.context().storageState({ indexedDB: true }),
    await page.evaluate(() => JSON.stringify([sessionStorage, history.state])),
  ];
  const traces = JSON.stringify([sent, stored, page.url(), await page.content()]);
  expect(traces).not.toMatch(new RegExp(phrase.split(" ").slice(0, 3).join(".{1,12}")));
  expect(await card.count()).toBe(0);
});

test("a desk whose hospital has no team asks only for leave to add results and to recover, in Spanish", async () => {
  const [patient, page] = [await patientOf(), await newPage({ width: PHONE })];
  await page.route("**/team/v1/teams?*", async (route) =>
    route.fulfill({ response: await route.fetch(), json: { teams: [] } }),
  );
  await signIn(clerk, page);
  const journey = new Journey(page, "desk-es");
  await page.getByRole("combobox", { name: "Language" }).selectOption("es");

  await shows(page, "aún no tiene equipos");
  await journey.check("form");
  const typed = { "Código del paciente": patient.address, Nombre: "Sample", "Fecha de nacimiento": "1961" };
  await submit(journey, "Inscribir paciente", typed, "Esperando al paciente");
  await page.reload();
  const link = await readQr(page.getByRole("img", { name: "La solicitud" }));
  expect(link).toMatch(/\/ask\/recovery=1&gateways=1$/);
  await journey.check("request");

  const { page: phone } = await signIn(patient, await newPage({ width: PHONE }), link);
  const answer = new Journey(phone, "desk-es");
  await phone.getByRole("combobox", { name: "Language" }).selectOption("es");
  await shows(phone, "Nunca podrán leer");
  await answer.check("answer");
  await answer.tick("Permitir que Test Hospital 1 recupere este historial");
  await answer.press("Aceptar");
  await shows(page, "no ha permitido la recuperación. Los sistemas de este hospital pueden añadir resultados");
  expect(await grantsTo(gateway, patient.address)).toMatchObject([{ rights: 5, days: 365 }]);
});
