/** A patient's grants, log and settings. */

import type { Page } from "playwright-core";
import { beforeAll, describe, expect, test } from "vitest";
import { account, hospitalClient, restJson } from "../network/testnet";
import { expectNoSidewaysScroll, press, shot, shows, signIn } from "./browser";
import { enrol, namedDoctor } from "./desk";
import { patientOf, put, settle, type Doctor } from "./people";
import { CHART } from "./samples";

const VERIFIED = "Verified in this browser";

let doctor: Doctor;
let distant: Doctor;

beforeAll(async () => {
  doctor = await namedDoctor(1, "nephrologist", "Dr Sample Kidney");
  distant = await namedDoctor(2, "radiologist", "Dr Sample Scan");
});

async function openDocument(page: Page, title: string): Promise<void> {
  await press(page, title);
  await shows(page, VERIFIED);
}

describe("a patient", () => {
  test("registers, grants and revokes, and finds it all in the log", async () => {
    const patient = await account("direct");
    const { page, prompts, rejectNext } = await signIn(patient);
    rejectNext();
    await press(page, "Register");
    await shows(page.getByRole("alert"), "Request rejected");
    await press(page, "Register");
    await press(page, "Access");
    await page.getByLabel("Doctor", { exact: true }).selectOption(doctor.address);
    await page.getByLabel("add", { exact: true }).check();
    await page.getByLabel("laboratory").check();
    await page.getByLabel("Duration").selectOption("7 days");
    await press(page, "Grant access");
    await shows(page, "Can read and add documents at Test Hospital 1 (only laboratory)");
    await settle();
    const { grants } = (await restJson(`/medchain/access/v1/patients/${patient.address}/grants`)) as {
      grants: { expires_at: string }[];
    };
    expect(grants).toMatchObject([
      { doctor: doctor.address, scope: "hospital:1", rights: 3, categories: ["laboratory"] },
    ]);
    expect((Number(grants[0]?.expires_at) - Date.now() / 1000) / 86_400).toBeCloseTo(7, 1);

    const id = await put(doctor, patient, "Result", "text/plain", "normal", { category: "laboratory" });
    await press(page, "Revoke");
    await shows(page, "Nobody has a grant from you");
    await settle();
    await expect((await hospitalClient(doctor)).read(id)).rejects.toMatchObject({ code: "forbidden" });
    await press(page, "Log");
    await shows(page.locator("li.bad"), `tried to read ${id}`);
    expect((await page.getByRole("listitem").allInnerTexts()).join("|")).toMatch(
      /tried to read.*Refused.*You revoked.*added DOC-.*You allowed.*You registered/s,
    );
    expect(prompts).toEqual([
      "MsgRegisterPatient+MsgSetEmergencyPolicy",
      "MsgGrantAccess",
      "MsgRevokeAccess",
      "OPEN_SESSION@1",
    ]);
    await shot(page, "log");
  });

  test("reads from two hospitals with one prompt each, until the session ends", async () => {
    const patient = await patientOf(doctor, distant);
    await Promise.all([
      put(doctor, patient, "Kidney follow-up", "application/fhir+json", CHART, { category: "laboratory" }),
      put(distant, patient, "Ultrasound report", "text/plain", "No stones."),
      enrol(1, patient, { given: "Sample", family: "Patient", born: "1961-03-09", sex: "female", ids: [] }),
    ]);
    const { page, prompts } = await signIn(patient);
    for (const words of ["Essential hypertension", "Ramipril 5 mg", "1.50 mg/dL", "1.10 mg/dL"])
      await shows(page, words);
    expect(await page.getByRole("img", { name: "Creatinine over time" }).locator("circle").count()).toBe(5);
    await shot(page, "portal-chart");
    await press(page, "Access");
    await shows(page, "Can read, add and update documents at Test Hospital 2");
    for (const name of ["Dr Sample Kidney", "Dr Sample Scan"]) await shows(page.getByRole("list").first(), name);
    await shot(page, "access");
    await press(page, "Documents");
    const kept = page.getByRole("region", { name: "Where your record is kept" });
    for (const id of [1, 2]) await shows(kept, `Test Hospital ${id}\n\nKeeps 1 document.`);
    await openDocument(page, "Ultrasound report");
    await shows(page, "No stones.");
    await press(page, "Back to documents");
    await openDocument(page, "Kidney follow-up");
    for (const words of ["Essential hypertension", "Ramipril 5 mg", "1.50", "1.10", "mg/dL"]) await shows(page, words);
    await page.setViewportSize({ width: 360, height: 700 });
    await expectNoSidewaysScroll(page);
    await shot(page, "phone-chart");
    expect(prompts.toSorted()).toEqual(["OPEN_SESSION@1", "OPEN_SESSION@2"]);

    // In steps, so that the page does not lock for being idle.
    for (const minutes of [5, 10, 15]) {
      await page.clock.setFixedTime(Date.now() + minutes * 60_000);
      await page.keyboard.press("Shift");
    }
    await press(page, "Back to documents");
    await expect.poll(() => prompts.length, { timeout: 30_000 }).toBe(4);
  });

  test("sets preferences and the emergency policy", async () => {
    const patient = await patientOf();
    const { page, prompts } = await signIn(patient);
    await press(page, "Settings");
    await page.getByLabel("Email for notices").fill("patient@example.org");
    await press(page, "Save preferences");
    await expect(page.getByRole("alert").innerText()).resolves.toMatch(/Test Hospital 1 refused. .*mail/i);
    await page.getByLabel("Email for notices").fill("");
    await page.getByLabel("Keep serving my record").check();
    await press(page, "Save preferences");
    await shows(page, "Your preferences are saved");
    await page.getByLabel("At once").check();
    await press(page, "Save policy");
    await shows(page, "Your emergency policy is saved");
    await press(page, "Access");
    await press(page, "Settings");
    expect(await page.getByLabel("Keep serving my record").isChecked()).toBe(true);
    expect(await page.getByLabel("At once").isChecked()).toBe(true);
    expect(prompts).toEqual(["OPEN_SESSION@1", "SET_PREFERENCES@1", "SET_PREFERENCES@1", "MsgSetEmergencyPolicy"]);
    await shot(page, "settings");
  });
});
