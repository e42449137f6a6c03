/** A doctor asks a patient for access, and for access in an emergency. */

import { randomInt } from "node:crypto";
import { beforeAll, describe, expect, test } from "vitest";
import { message } from "../../src/client";
import { codeOf } from "../../src/client/code";
import {
  MsgDecideEmergencySchema,
  MsgSetEmergencyPolicySchema,
  Mode,
} from "../../src/generated/medchain/emergency/v1/emergency_pb";
import { present, restJson, send } from "../network/testnet";
import { newPage, openPatient, PHONE, PORTAL, press, shot, shotAtBothWidths, shows, signIn } from "./browser";
import { agreeTo, enrol, namedDoctor, newTeam } from "./desk";
import { Journey, readQr } from "./journey";
import { patientOf, put, sendAs, settle, type Doctor } from "./people";

let doctor: Doctor;
let distant: Doctor;

beforeAll(async () => {
  doctor = await namedDoctor(1, "nephrologist", "Dr Sample Kidney");
  distant = await namedDoctor(2, "radiologist", "Dr Sample Scan");
});

describe("a doctor", () => {
  test("finds a patient and asks for access in 3 clicks, and keeps the place in the record", async () => {
    const [patient, number] = [await patientOf(distant), `N${randomInt(1e9)}`];
    const ids = [{ system: "sample-mrn", value: number }];
    await enrol(1, patient, { given: "Sample", family: "Asked", born: "1961", sex: "", ids });
    await put(distant, patient, "Scan report", "text/plain", "Clear");
    const team = await newTeam(1, `Sample renal team ${number}`, [doctor]);
    const { page } = await signIn(doctor, await newPage({ width: PHONE }));
    await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    const journey = new Journey(page, "doctor");
    const code = page.getByRole("img", { name: "The request" });

    await journey.type("Number", number);
    await journey.type("Its system", "sample-mrn");
    await journey.press("Find patient");
    await shows(page, "You have no access");
    await journey.check("found");
    await journey.press("Ask for access");
    await journey.press("Copy link");
    await shows(page, "The link is copied");
    expect(journey.steps).toBeLessThanOrEqual(3);
    await journey.check("asking");

    const start = `${PORTAL}/#/record/${patient.address}/ask/`;
    const link = `${start}doctor=${doctor.address}&at=1.2&rights=2&hours=24`;
    expect([await readQr(code), await page.evaluate(() => navigator.clipboard.readText())]).toEqual([link, link]);
    await journey.choose("Access for", new RegExp(number));
    await journey.tick("Add");
    await journey.choose("For how long", "7 days");
    await journey.tick("Test Hospital 1");
    expect(await readQr(code)).toBe(`${start}team=${team}&at=2&rights=3&hours=168`);
    await page.reload();
    expect(await readQr(code)).toBe(`${start}team=${team}&at=2&rights=3&hours=168`);

    await page.goto(`${PORTAL}/#/patients/${patient.address}/documents`);
    await shows(page, "You cannot open this record");
    await journey.check("no-access");
    await journey.press("Ask for access");
    await shows(page, "Waiting for the patient");
    await agreeTo(await readQr(code), patient);
    await shows(page, "The patient has agreed");
    await journey.check("agreed");
    expect(await restJson(`/medchain/access/v1/doctors/${doctor.address}/grants`)).toMatchObject({
      grants: [1, 2].map((id) => ({ patient: patient.address, scope: `hospital:${id}`, rights: 2 })),
    });

    await journey.press("Open record");
    await journey.press("Documents");
    await shows(page, "Scan report");
    await page.reload();
    await shows(page, "Scan report");
    await shows(page, "Sample Asked");
    await journey.check("record");
    await journey.press("Ask for more");
    await shows(page, "You can read documents at Test Hospital 2");
    await page.goBack();
    await shows(page, "Scan report");
    await journey.press("All patients");
    expect(await page.getByLabel("Its system").inputValue()).toBe("sample-mrn");
  });

  test("reads in an emergency once the arbiter approves, until the patient ends it", async () => {
    const patient = await patientOf(doctor);
    const [id] = await Promise.all([
      put(doctor, patient, "Allergies", "text/plain", "Penicillin"),
      send(patient, [message(MsgSetEmergencyPolicySchema, { patient: patient.address, mode: Mode.ARBITER })]),
    ]);
    await settle();
    const { page, prompts } = await signIn(distant);
    await page.getByLabel("Patient's code", { exact: true }).fill(codeOf(patient.address));
    await press(page, "Emergency access");
    await page.route("**/emergency-reason", (route) => route.abort(), { times: 1 });
    const giveReason = async (reason: string, answer: string): Promise<void> => {
      await page.getByLabel("Reason").fill(reason);
      await press(page, "Request emergency access");
      await shows(page, answer);
    };
    await giveReason("Unconscious on arrival, 39 °C", "its reason is not filed");
    await page.reload();
    await giveReason("Unconscious", "not exactly the reason that you gave");
    await giveReason("Unconscious on arrival, 39 °C", "and its reason are filed");
    await shows(page, "Waiting for the arbiter");
    await shotAtBothWidths(page, "emergency-waiting");
    await press(page, "All patients");
    await shows(page, "Emergency: awaiting the arbiter");
    await openPatient(page, patient);
    const { emergencies } = (await restJson(`/medchain/emergency/v1/emergencies?patient=${patient.address}`)) as {
      emergencies: { id: string }[];
    };
    const emergencyId = BigInt(present(emergencies[0], "the request").id);
    await sendAs("court", (arbiter) => [message(MsgDecideEmergencySchema, { arbiter, emergencyId, approve: true })]);
    await press(page, "Open record");
    await shows(page, "1 document not machine-readable");
    await shows(page, "This chart may be partial");
    await shotAtBothWidths(page, "emergency-chart");
    await press(page, "Documents");
    await press(page, "Allergies");
    await shows(page, "in this browser");
    await shows(page, "Penicillin");
    expect(prompts).toEqual(["MsgRequestEmergency", "GIVE_REASON@2", "GIVE_REASON@2", "OPEN_SESSION@1"]);

    const { page: own } = await signIn(patient);
    await press(own, "See the request");
    await own.getByText("The doctor's reason").click();
    await shows(own, "Unconscious on arrival, 39 °C");
    await shot(own, "emergency");
    await press(own, "End emergency");
    await shows(own, "ended by the patient");
    await press(own, "Log");
    await shows(own.locator("li.warn", { hasText: `read ${id}` }), "Emergency");
    await settle();
    await press(page, "Back to documents");
    await shows(page.getByRole("alert"), "You may not do this now");
    await page.reload();
    await shows(page, "Emergency: ended by the patient");
  });
});
