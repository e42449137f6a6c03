/** A doctor's writes and emergencies. */

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { Secp256k1HdWallet } from "@cosmjs/amino";
import { fromBase64, fromUtf8, toBase64, toUtf8 } from "@cosmjs/encoding";
import type { Locator, Page } from "playwright-core";
import { beforeAll, describe, expect, test } from "vitest";
import { ADDRESS_PREFIX, arbitrarySigner, message } from "../../src/client";
import {
  MsgDecideEmergencySchema,
  MsgSetEmergencyPolicySchema,
  Mode,
} from "../../src/generated/medchain/emergency/v1/emergency_pb";
import { MsgChangePatientKeySchema } from "../../src/generated/medchain/patient/v1/patient_pb";
import { account, hospital, hospitalClient, present, restJson, send, testnet, type Account } from "../network/testnet";
import {
  expectNoSidewaysScroll,
  newPage,
  openPatient,
  press,
  shot,
  shotAtBothWidths,
  shows,
  signIn,
  type Visit,
} from "./browser";
import { enrol, namedDoctor } from "./desk";
import { patientOf, put, putVerbatim, regrant, sendAs, settle, type Doctor } from "./people";
import { CHART, HOSTILE_HTML, HOSTILE_SVG, PDF } from "./samples";

const VERIFIED = "Verified in this browser";

let doctor: Doctor;
let distant: Doctor;

beforeAll(async () => {
  doctor = await namedDoctor(1, "nephrologist", "Dr Sample Kidney");
  distant = await namedDoctor(2, "radiologist", "Dr Sample Scan");
});

async function openDocumentsOf(page: Page, patient: Account): Promise<void> {
  await openPatient(page, patient);
  await press(page, "Documents");
}

async function openDocument(page: Page, title: string): Promise<void> {
  await press(page, title);
  await shows(page, VERIFIED);
}

describe("a doctor", () => {
  test("drops a file, updates it, and stores broken JSON as bytes", async () => {
    const patient = await patientOf(doctor);
    const { page, prompts } = await signIn(doctor);
    await openDocumentsOf(page, patient);
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(["first draft"], "note.txt", { type: "text/plain" }));
      return transfer;
    });
    await page.getByText("Drop a file here").dispatchEvent("drop", { dataTransfer });
    await shows(page, "note.txt");
    await page.getByLabel("Title").fill("Clinic note");
    await page.getByLabel("Category").selectOption("mental-health");
    await press(page, "Store document");
    await openDocument(page, "Clinic note");
    await page
      .getByLabel("File")
      .setInputFiles({ name: "note.json", mimeType: "application/json", buffer: Buffer.from('{"dose": 2.50}') });
    await shows(page, "note.json");
    await press(page, "Store new version");
    await shows(page.getByRole("article"), "version 2 · mental-health");
    await shows(page.getByRole("article"), "2.50");
    await press(page, "Version 1");
    await shows(page, "first draft");
    await shows(page, "This is an earlier version");
    await shot(page, "doctor");

    await press(page, "Back to documents");
    const broken = '{\n  "a": 1,\n}';
    await page
      .getByLabel("File")
      .setInputFiles({ name: "broken.json", mimeType: "application/json", buffer: Buffer.from(broken) });
    await shows(page, "line 3, column 1: expected a key in double quotes");
    await press(page, "Store as bytes");
    await openDocument(page, "broken.json");
    expect(await page.locator("pre").textContent()).toBe(broken);
    expect(prompts).toEqual(["CREATE_DOCUMENT@1", "OPEN_SESSION@1", "UPDATE_DOCUMENT@1", "CREATE_DOCUMENT@1"]);
    await settle();
    expect((await (await hospitalClient(patient)).list(patient.address)).items.map(({ hashMode }) => hashMode)).toEqual(
      ["json", "bytes"],
    );
  });

  test("reads in an emergency once the arbiter approves, until the patient ends it", async () => {
    const patient = await patientOf(doctor);
    const [id] = await Promise.all([
      put(doctor, patient, "Allergies", "text/plain", "Penicillin"),
      send(patient, [message(MsgSetEmergencyPolicySchema, { patient: patient.address, mode: Mode.ARBITER })]),
    ]);
    await settle();
    const { page, prompts } = await signIn(distant);
    await page.getByLabel("Patient ID").fill(patient.address);
    await page.getByLabel("Reason").fill("Unconscious on arrival, 39 °C");
    await press(page, "Request emergency access");
    await shows(page, "and its reason are filed");
    await shows(page, "Emergency: awaiting the arbiter");
    const emergencyId = BigInt(
      present(/Emergency request (\d+)/.exec(await page.locator("main").innerText())?.[1], "the request's number"),
    );
    await sendAs("court", (arbiter) => [message(MsgDecideEmergencySchema, { arbiter, emergencyId, approve: true })]);
    await press(page, "Refresh");
    await openPatient(page, patient);
    await shows(page, "1 document not machine-readable");
    await shows(page, "This chart may be partial");
    await shotAtBothWidths(page, "emergency-chart");
    await press(page, "Documents");
    await openDocument(page, "Allergies");
    await shows(page, "Penicillin");
    expect(prompts).toEqual(["MsgRequestEmergency", "GIVE_REASON@2", "OPEN_SESSION@1"]);

    const { page: own } = await signIn(patient);
    await press(own, "See the request");
    await own.getByText("The doctor's reason").click();
    await shows(own, "Unconscious on arrival, 39 °C");
    await shot(own, "emergency");
    await press(own, "End emergency");
    await press(own, "Confirm: end emergency");
    await shows(own, "ended by the patient");
    await press(own, "Log");
    await shows(own.locator("li.warn", { hasText: `read ${id}` }), "Emergency");
    await settle();
    await press(page, "Back to documents");
    await shows(page.getByRole("alert"), "no READ grant");
  });
});
