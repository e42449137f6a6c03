/** People in place of addresses: names, identities, finding a patient, care teams and blocks. */

import { randomInt } from "node:crypto";
import type { Locator, Page } from "playwright-core";
import { beforeAll, describe, expect, test } from "vitest";
import { message, type Identity } from "../../src/client";
import { MsgGrantTeamSchema, MsgRevokeAccessSchema } from "../../src/generated/medchain/access/v1/access_pb";
import { Mode, MsgSetEmergencyPolicySchema } from "../../src/generated/medchain/emergency/v1/emergency_pb";
import { hospitalClient, send, TOMORROW, type Account } from "../network/testnet";
import { newPage, openPatient, press, shot, shotAtBothWidths, shows, signIn } from "./browser";
import { enrol, giveName, namedDoctor, newTeam } from "./desk";
import { logOf, patientOf, put, settle, type Doctor } from "./people";
import { dicom } from "./viewers/dicom-file";

const SYSTEM = "urn:oid:2.999.1";
const DAY = "Sample Daylight, nephrologist at Test Hospital 1";
const NIGHT = "Sample Nightowl, registrar at Test Hospital 1";
const WARD = "Sample night ward, team at Test Hospital 1";

let day: Doctor;
let night: Doctor;
let distant: Doctor;
let ward: bigint;

beforeAll(async () => {
  day = await namedDoctor(1, "nephrologist", "Sample Daylight");
  night = await namedDoctor(1, "registrar", "Sample Nightowl");
  distant = await namedDoctor(2, "radiologist", "Sample <b>Faraway</b>");
  ward = await newTeam(1, "Sample night ward", [day, night]);
});

type Enrolled = Account & { identity: Identity; number: string };

/** Enrolled at hospital 1, with a number that is theirs alone. */
async function enrolledPatientOf(doctors: Doctor[], more: Partial<Identity> = {}): Promise<Enrolled> {
  const [patient, number] = [await patientOf(...doctors), `AB-${randomInt(1e6, 1e7)}`];
  const ids = [{ system: SYSTEM, value: number }];
  const identity = { given: "Sample", family: "Exämple", born: "1961-03-09", sex: "female", ids, ...more };
  await enrol(1, patient, identity);
  return { ...patient, identity, number };
}

function allergy(given: string, family: string, birthDate: string, substance: string): string {
  const resources = [
    { resourceType: "Patient", id: "p", name: [{ given: [given], family }], birthDate },
    { resourceType: "AllergyIntolerance", patient: { reference: "Patient/p" }, code: { text: substance } },
  ];
  return JSON.stringify({ resourceType: "Bundle", entry: resources.map((resource) => ({ resource })) });
}

function region(page: Page, name: string): Locator {
  return page.getByRole("region", { name, exact: true });
}

function banner(page: Page): Locator {
  return region(page, "Whose record this is");
}

async function confirm(where: Page | Locator, label: string): Promise<void> {
  for (const name of [label, `Confirm: ${label.toLowerCase()}`])
    await where.getByRole("button", { name, exact: true }).click();
}

async function findNumber(page: Page, number: string): Promise<void> {
  await page.getByLabel("Number", { exact: true }).fill(number);
  await page.getByLabel("Its system").fill(SYSTEM);
  await press(page, "Find patient");
}

describe("a patient on a phone", () => {
  test("grants a team everywhere, revokes and blocks one of its members, and reads it all by name", async () => {
    const patient = await enrolledPatientOf([day, distant]);
    await Promise.all([day, distant].map((doctor) => put(doctor, patient, "Note", "text/plain", "Well")));
    const { page, prompts } = await signIn(patient, await newPage({ width: 390 }));
    await shows(banner(page), `Sample Exämple born 1961-03-09, female ${patient.number}`);
    await press(page, "Access");
    const grantees = region(page, "Who has access");
    await shows(grantees, "Sample <b>Faraway</b>, radiologist at Test Hospital 2");
    await press(page, `Address …${day.address.slice(-8)}`);
    await shows(grantees, day.address);

    await page.getByLabel("Give it to").selectOption("A care team");
    await page.getByLabel("Team", { exact: true }).selectOption(String(ward));
    await page.getByLabel("Access to").selectOption("every hospital that keeps a document now");
    for (const words of [
      "You trust Test Hospital 1",
      "never reaches your hidden",
      "Test Hospital 1 and Test Hospital 2",
    ])
      await shows(page, words);
    await press(page, "Grant access");
    await shows(grantees, `Also gets in through “${WARD}”`);
    expect(prompts.at(-1)).toBe("MsgGrantTeam+MsgGrantTeam");
    await grantees.getByText("2 members").click();
    await shows(grantees, NIGHT);
    await shows(grantees, "Joined");
    await shotAtBothWidths(page, "team-granted");

    await confirm(grantees.getByRole("listitem").filter({ hasText: "Also gets in" }), "Revoke");
    await shows(grantees, `${DAY} still gets in through “${WARD}”`);
    await confirm(grantees, "Block this doctor");
    await shows(region(page, "Blocked doctors"), DAY);
    await shotAtBothWidths(page, "doctor-blocked");
    await settle();
    const [{ page: blocked }, { page: admitted }] = [await signIn(day), await signIn(night)];
    await shows(admitted, `through ${WARD}`);
    await shows(blocked, "Patients who gave you access");
    expect(await blocked.locator("main").innerText()).not.toContain(patient.address.slice(-8));

    await confirm(page, "Unblock");
    await shows(page, "The doctor is unblocked");
    await confirm(page, "Revoke all 2");
    await shows(page, "The team's access is revoked");
    await press(page, "Log");
    for (const words of [
      `You revoked the access of ${WARD}`,
      `You unblocked ${DAY}`,
      `${DAY} added DOC-`,
      "Test Hospital 1 enrolled you",
    ])
      await shows(page, words);
    await shotAtBothWidths(page, "named-log");
  });

  test("finds a doctor by name, whose old entries keep their old name", async () => {
    const doctor = await namedDoctor(2, "surgeon", "Sample Before");
    const patient = await patientOf(doctor);
    // A name counts from its block's second, and an idle chain's next block still has the time of the last.
    await new Promise((resolve) => setTimeout(resolve, 2000));
    await patientOf();
    await giveName(2, `doctor:${doctor.address}`, "Sample Aftér");

    const { page } = await signIn(patient);
    await shows(banner(page), "Not enrolled");
    await press(page, "Access");
    await page.getByText("Block a doctor", { exact: true }).click();
    const label = `Sample Aftér (formerly Sample Before), surgeon at Test Hospital 2 (…${doctor.address.slice(-8)})`;
    await page.getByLabel("Doctor to block").selectOption({ label });
    await press(page, "Block doctor");
    await shows(region(page, "Who has access"), "Blocked: what follows has no effect");
    await press(page, "Log");
    await shows(page, "You allowed Sample Before, surgeon");
    await shows(page, "You blocked Sample Aftér");
  });

  test("is shown no name that fails its check", async () => {
    const patient = await enrolledPatientOf([day]);
    const page = await newPage();
    await page.route(/\/v1\/(directory|patients\/\w+\/identity)/, async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, body: (await response.text()).replaceAll("Sample", "Forged") });
    });
    await signIn(patient, page);
    await shows(banner(page), "failed its check");
    await shows(page, "did not say who the patient is");

    await Promise.all([page.waitForResponse(/\/v1\/directory/), press(page, "Access")]);
    await shows(page, `Nephrologist …${day.address.slice(-8)}`);
    expect(await page.locator("main").innerText()).not.toContain("Forged");
  });

  test("is told when the hospitals differ", async () => {
    const patient = await enrolledPatientOf([]);
    await enrol(2, patient, { ...patient.identity, given: "Test", born: "1990" });
    const { page } = await signIn(patient);
    await shows(banner(page), "The hospitals differ on who this patient is");
    await shows(banner(page), "Test Hospital 2: Test Exämple, born 1990");
    await shotAtBothWidths(page, "hospitals-differ");
  });

  test("keeps the old controls before the upgrade, and is told what the new ones need", async () => {
    const [patient, page] = [await patientOf(day), await newPage()];
    await page.route("**/node/v1/status", async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, json: { ...((await response.json()) as object), protocol_version: "1" } });
    });
    await page.route(/\/medchain\/(team|directory)\/|team_grants|\/blocks/, (route) => route.abort());
    await signIn(patient, page);

    await press(page, "Access");
    await shows(page, "You can block a doctor once the chain has been upgraded");
    await page.getByLabel("Give it to").selectOption("A care team");
    await shows(page, "You can give a team access once the chain has been upgraded");
    await confirm(page, "Revoke");
    await shows(page, "Nobody has a grant from you");
  });
});

describe("a doctor on the night shift", () => {
  test("finds a team's patient, and sees whose record it is on every page", async () => {
    const family = `Exämple${randomInt(1e6)}`;
    const patient = await enrolledPatientOf([day], { family });
    await put(day, patient, "Own", "application/fhir+json", allergy("Sample", family, "1961-03-09", "Latex"));
    await put(day, patient, "Twin's", "application/fhir+json", allergy("Test", family, "1961-03-09", "Peanut"));
    await put(day, patient, "Misfiled", "application/fhir+json", allergy("Test", "Specimen", "1990", "Penicillin"));
    const terms = { teamId: ward, scope: "hospital:1", rights: 2, expiresAt: TOMORROW };
    await send(patient, [message(MsgGrantTeamSchema, { patient: patient.address, ...terms })]);
    await settle();

    const { page, prompts } = await signIn(night);
    await findNumber(page, "none");
    await shows(page, "Nobody was found");
    await page.getByLabel("Search by").selectOption("Family name and birth date");
    await page.getByLabel("Family name", { exact: true }).fill(family.replace("ä", "A"));
    await page.getByLabel("Birth date", { exact: true }).fill("1961-03-09");
    await press(page, "Find patient");
    await shows(region(page, "Find a patient"), patient.number);
    await shotAtBothWidths(page, "patient-found");

    await press(page, "Open record");
    await shows(banner(page), `Sample ${family}`);
    await shows(region(page, "May be someone else's"), "(Test Specimen, born 1990), so none of it was used");
    await shows(page.getByRole("listitem").filter({ hasText: "Peanut" }).first(), "MAY BE SOMEONE ELSE'S");
    expect(await page.locator("main").innerText()).not.toContain("Penicillin");
    await shotAtBothWidths(page, "chart-named");

    await press(page, "Documents");
    await press(page, "Own");
    await shows(page.getByRole("article"), DAY);
    await page.emulateMedia({ media: "print" });
    await shows(banner(page), patient.number);
    expect(await page.locator("html").getAttribute("style")).toContain(`Sample ${family}, born 1961-03-09`);
    await shot(page, "viewer-print");

    expect(prompts).toEqual(["OPEN_SESSION@1"]);
    const log = await logOf(patient, 1);
    expect(log.filter((line) => /^(FIND|READ_IDENTITY)/.test(line))).toEqual([
      "FIND_PATIENT as doctor: allowed",
      "READ_IDENTITY as doctor: allowed",
    ]);
  });

  test("finds a stranger's number at another hospital, and breaks the glass", async () => {
    const patient = await enrolledPatientOf([]);
    await send(patient, [
      message(MsgSetEmergencyPolicySchema, {
        patient: patient.address,
        mode: Mode.BREAK_GLASS,
        allowWithoutNotice: true,
      }),
    ]);
    await settle();

    const { page } = await signIn(distant);
    await page.getByLabel("Search at").selectOption("Every hospital");
    await findNumber(page, patient.number.toLowerCase().replace("-", " "));
    await press(page, "This is an emergency");
    await shows(page, "For Sample Exämple");
    await page.keyboard.type("Unconscious on arrival");
    await page.keyboard.press("Enter");
    await shows(page, "and its reason are filed");
    await settle();
    await press(page, "Open record");
    await shows(banner(page), patient.number);
  });

  test("is stopped before filing another person's file, in each format", async () => {
    const patient = await enrolledPatientOf([day]);
    const role = `<id root="2.999.1" extension="9"/><patient><name><given>Test</given><family>Specimen</family></name><birthTime value="19900102"/></patient>`;
    const files = {
      "a.json": allergy("Test", "Specimen", "1990-01-02", "Latex"),
      "a.hl7": "MSH|^~\\&|LAB\rPID|1||9^^^&2.999.1||Specimen^Test||19900102\r",
      "a.xml": `<ClinicalDocument xmlns="urn:hl7-org:v3"><recordTarget><patientRole>${role}</patientRole></recordTarget></ClinicalDocument>`,
      "a.dcm": dicom({ "0010,0010": ["PN", "Specimen^Test"], "0010,0030": ["DA", "19900102"] }),
    };
    const { page, prompts } = await signIn(day);
    const pick = async (name: string, content: string | Buffer): Promise<void> => {
      await page
        .getByLabel("File", { exact: true })
        .setInputFiles({ name, mimeType: "", buffer: Buffer.from(content) });
      await shows(page, name);
    };
    await openPatient(page, patient);
    await press(page, "Documents");

    const tick = page.getByLabel("I have checked");
    for (const [name, content] of Object.entries(files)) {
      await pick(name, content);
      for (const words of ["names another person", "Test Specimen, born 1990-01-02", "Sample Exämple, born 1961-03-09"])
        await shows(page.getByRole("alert"), words);
      await press(page, "Store document");
      await shows(page, "Nothing was stored");
      await tick.check();
    }
    expect(prompts).toEqual(["OPEN_SESSION@1"]);
    await shotAtBothWidths(page, "wrong-file");
    await press(page, "Store document");
    await shows(page, "Stored as DOC-");

    await pick("own.json", allergy("S.", "EXAMPLE", "1961-03-09", "Latex"));
    expect(await tick.count()).toBe(0);
    await press(page, "Store document");
    await page.getByRole("button", { name: "own.json" }).waitFor();
  });

  test("writes under a team's grant, and retracts it where they may only read", async () => {
    const patient = await patientOf();
    const grantWard = async (rights: number): Promise<void> => {
      const terms = { teamId: ward, scope: "hospital:1", rights, expiresAt: TOMORROW };
      await send(patient, [message(MsgGrantTeamSchema, { patient: patient.address, ...terms })]);
      await settle();
    };
    await grantWard(7);
    const { page } = await signIn(night);
    await openPatient(page, patient);
    await press(page, "Documents");
    const file = { name: "note.txt", mimeType: "text/plain", buffer: Buffer.from("Slept well") };
    await page.getByLabel("File", { exact: true }).setInputFiles(file);
    await shows(page, file.name);
    await press(page, "Store document");
    await shows(page, "Stored as DOC-");

    await grantWard(2);
    await press(page, "All patients");
    await openPatient(page, patient);
    await press(page, "Documents");
    await press(page, file.name);
    await page.getByText("You wrote this").click();
    await page.getByLabel("Reason for retracting").fill("Another bed");
    await confirm(page, "Retract");
    await shows(page, "This is a retraction");
  });

  test("retracts their own document after their grant is gone", async () => {
    const patient = await patientOf(day);
    const id = await put(day, patient, "Wrong", "text/plain", "Oops", { category: "laboratory", restricted: true });
    await send(patient, [
      message(MsgRevokeAccessSchema, { patient: patient.address, doctor: day.address, scope: "hospital:1" }),
    ]);
    await settle();

    const { page } = await signIn(day);
    await page.getByText("List them").click();
    await page.getByLabel("Document's or patient's ID").fill(patient.address);
    await page.getByText(`Retract ${id}`, { exact: true }).click();
    await page.getByLabel("Reason for retracting").fill("Filed in the wrong record");
    await shotAtBothWidths(page, "own-retraction");
    await confirm(page, "Retract");
    await shows(page, `${id} is retracted`);

    await settle();
    await press(page, "My own record");
    await press(page, "My patients");
    await page.getByText("List them").click();
    await page.getByText(`Retract ${id}`, { exact: true }).click();
    await shows(page, `${id} is retracted already`);

    const { metadata } = await (await hospitalClient(patient)).read(id);
    expect(metadata).toMatchObject({ retraction: true, restricted: true, category: "laboratory" });
    const { page: own } = await signIn(patient);
    await press(own, "Log");
    await shows(own, `${DAY} retracted ${id} as its author`);
  });
});
