/** A doctor finds a patient, sees whose record it is, and retracts their own work. */

import { randomInt } from "node:crypto";
import type { Locator, Page } from "playwright-core";
import { beforeAll, describe, expect, test } from "vitest";
import { message } from "../../src/client";
import { MsgGrantTeamSchema, MsgRevokeAccessSchema } from "../../src/generated/medchain/access/v1/access_pb";
import { Mode, MsgSetEmergencyPolicySchema } from "../../src/generated/medchain/emergency/v1/emergency_pb";
import { hospitalClient, send, TOMORROW } from "../network/testnet";
import { press, shot, shotAtBothWidths, shows, signIn } from "./browser";
import { enrolledPatientOf, namedDoctor, newTeam, SYSTEM } from "./desk";
import { logOf, patientOf, put, settle, type Doctor } from "./people";

const DAY = "Sample Daylight, nephrologist at Test Hospital 1";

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
    expect(await page.locator("html").getAttribute("style")).toContain(`Sample ${family}, born 9 Mar 1961`);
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
    await page.getByLabel("Reason").and(page.locator(":focus")).waitFor();
    await shows(page, "Sample Exämple");
    await page.keyboard.type("Unconscious on arrival");
    await page.keyboard.press("Enter");
    await shows(page, "and its reason are filed");
    await settle();
    await press(page, "Open record");
    await shows(banner(page), patient.number);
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
    await page.getByLabel("Document's ID or patient's code").fill(patient.address);
    await page.getByText(`Retract ${id}`, { exact: true }).click();
    await page.getByLabel("Reason for retracting").fill("Filed in the wrong record");
    await shotAtBothWidths(page, "own-retraction");
    await confirm(page, "Retract");
    await shows(page, `${id} is retracted`);

    await settle();
    await press(page, "My record");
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
