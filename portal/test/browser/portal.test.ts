/** Signing in, grants, documents and their protection. The chart has a file of its own. */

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

describe("signing in", () => {
  test("a newcomer registers with the demo wallet and the keyboard alone, on a phone", async () => {
    const page = await newPage({ width: 360 });
    const reach = async (name: string): Promise<void> => {
      const button = page.getByRole("button", { name, exact: true });
      await button.waitFor();
      for (let tabs = 0; tabs < 30 && !(await button.evaluate((node) => node === document.activeElement)); tabs++)
        await page.keyboard.press("Tab");
      expect(await page.locator(":focus").innerText()).toBe(name);
      await expectNoSidewaysScroll(page);
      await page.keyboard.press("Enter");
    };
    await page.goto(hospital.url);
    await reach("Connect Keplr");
    await shows(page, "No wallet was found");
    await shot(page, "connect");
    await reach("Make a fresh account");
    await shows(page, "Demo wallet on a test network");
    await reach("Register");
    await shows(page, "none recorded in the documents read");
    await reach("Access");
    await shows(page, "Nobody has a grant from you");
    await shot(page, "phone");
    const patient = await page.locator("code").innerText();
    await settle();
    expect(await restJson(`/medchain/emergency/v1/patients/${patient}/policy`)).toMatchObject({
      policy: { mode: "MODE_ARBITER" },
    });
    await reach("Documents");
    await shows(page, "There are no documents");
    await reach("Log");
    await shows(page, "You registered");
    expect(await page.evaluate(() => localStorage.length + sessionStorage.length)).toBe(0);
    await press(page, "Sign out");
    await press(page, "patient1");
    await shows(page, present(testnet.accounts.patient1, "patient1").address);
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
    await page.goto(hospital.url);
    await shows(page, "This portal is not set up");
    settings.rest = testnet.rest;
    await press(page, "Try again");
    await shows(page, "Connect Keplr");
    expect(await page.getByRole("button").allInnerTexts()).toEqual(["Connect Keplr"]);
  });

  test("a new key finds the record that it controls, and a switch of wallet signs out", async () => {
    const [patient, key] = [await patientOf(doctor), await account("amino")];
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
    await shows(page, patient.address);
    await press(page, "Access");
    await press(page, "Revoke");
    await press(page, "Confirm: revoke");
    await shows(page, "Nobody has a grant from you");
    await page.evaluate(() => dispatchEvent(new Event("keplr_keystorechange")));
    await shows(page, "Connect Keplr");
  });
});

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
    await page.getByLabel("update", { exact: true }).uncheck();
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
    await press(page, "Confirm: revoke");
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
    await shot(page, "portal-patient");
    await press(page, "Documents");
    await shows(
      page.getByRole("region", { name: "Where your record is kept" }),
      "Test Hospital 1\n\nKeeps 1 document.\n\nTest Hospital 2\n\nKeeps 1 document.",
    );
    await openDocument(page, "Ultrasound report");
    await shows(page, "No stones.");
    await press(page, "Back to documents");
    await openDocument(page, "Kidney follow-up");
    for (const words of ["Essential hypertension", "Ramipril 5 mg", "1.50", "1.10", "mg/dL"]) await shows(page, words);
    await page.setViewportSize({ width: 360, height: 700 });
    await expectNoSidewaysScroll(page);
    await shot(page, "phone-chart");
    expect(prompts.toSorted()).toEqual(["OPEN_SESSION@1", "OPEN_SESSION@2"]);

    await page.clock.setFixedTime(Date.now() + 15 * 60_000);
    await press(page, "Back to documents");
    await expect.poll(() => prompts.length, { timeout: 30_000 }).toBe(4);
  });

  test("sets preferences and the emergency policy", async () => {
    const patient = await patientOf();
    const { page, prompts } = await signIn(patient);
    await press(page, "Settings");
    await page.getByLabel("Email for notices").fill("patient@example.org");
    await press(page, "Save preferences");
    await expect(page.getByRole("alert").innerText()).resolves.toMatch(/Test Hospital 1 answered: .*mail/i);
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

describe("protection", () => {
  const tags = (where: Locator): Promise<string[]> => where.locator(".tag").allInnerTexts();
  const row = (page: Page, words: string): Locator => page.getByRole("listitem").filter({ hasText: words });

  async function visit(patient: Account, given?: Page): Promise<Visit> {
    const signedIn = await signIn(doctor, given);
    await openDocumentsOf(signedIn.page, patient);
    return signedIn;
  }

  async function attach(page: Page): Promise<void> {
    await page
      .getByLabel("File")
      .setInputFiles({ name: "next.txt", mimeType: "text/plain", buffer: Buffer.from("Next") });
    await shows(page, "next.txt");
  }

  async function storeVersion(page: Page, version: number): Promise<void> {
    await attach(page);
    await press(page, "Store new version");
    await shows(page.getByRole("article"), `version ${version} ·`);
  }

  async function retract(page: Page, reason: string): Promise<void> {
    await page.getByLabel("Reason for retracting").fill(reason);
    await press(page, "Retract");
    await press(page, "Confirm: retract");
  }

  /** The latest version's metadata, as its author signed it. */
  async function signedMetadata(patient: Account, id: string): Promise<unknown> {
    await settle();
    return JSON.parse(fromUtf8((await (await hospitalClient(patient)).read(id)).metadataBytes));
  }

  test("the patient is told what reaches a restricted document", async () => {
    const patient = await patientOf(doctor);
    const id = await put(doctor, patient, "Note", "text/plain", "x");
    const { page } = await signIn(patient);
    await press(page, "Access");
    await shows(page, "This grant reaches your restricted documents too");
    await page.getByLabel("laboratory").check();
    await shows(page, "This grant reaches no restricted document");
    await shotAtBothWidths(page, "grant");
    await page.getByLabel("Access to").selectOption(`document:${id}`);
    await shows(page, "This grant reaches that document even if it is restricted");
    await press(page, "Settings");
    await shows(page, "Emergency access reaches your restricted documents too");
    await shotAtBothWidths(page, "policy");
  });

  test("a restriction is set, inherited, and lifted only on purpose", async () => {
    const patient = await patientOf(doctor);
    const { page } = await visit(patient);
    await attach(page);
    await page.getByLabel("Title").fill("Private note");
    await page.getByLabel("Restricted").check();
    await press(page, "Store document");
    await shows(row(page, "Private note"), "Restricted");
    expect(await tags(row(page, "Private note"))).toEqual(["general", "Restricted"]);
    await openDocument(page, "Private note");
    await storeVersion(page, 2);
    expect(await tags(page.getByRole("article"))).toEqual(["Restricted"]);
    await page.getByLabel("Restricted").uncheck();
    await shows(page.getByRole("alert"), "This lifts the restriction");
    await storeVersion(page, 3);
    expect(await tags(page.getByRole("article"))).toEqual([]);
    expect(await tags(page.getByRole("listitem"))).toEqual(["Shown", "Restricted", "Restricted"]);
  });

  test("the hospital's categories and the marks are shown, and an update keeps only what it should", async () => {
    const patient = await patientOf(doctor);
    const marked = {
      title: "Letter",
      category: "Mental-Health, general,hiv clinic",
      superseded: true,
      doc_status: "preliminary",
    };
    const [letter, glucose] = await Promise.all([
      putVerbatim(doctor, patient, marked),
      putVerbatim(doctor, patient, { title: "Glucose", code: "LOINC|2345-7", doc_status: "final" }),
    ]);
    const { page } = await visit(patient);
    await shows(page, "Glucose");
    expect(await tags(row(page, "Glucose"))).toEqual(["laboratory"]);
    expect(await tags(row(page, "Letter"))).toEqual([
      "general",
      "hiv clinic",
      "mental-health",
      "Superseded",
      "Preliminary",
    ]);
    await shotAtBothWidths(page, "marks-list");
    await openDocument(page, "Glucose");
    await shows(page.getByRole("article"), "version 1 · laboratory");
    await storeVersion(page, 2);
    expect(await signedMetadata(patient, glucose)).toMatchObject({ category: "laboratory", code: "LOINC|2345-7" });

    await press(page, "Back to documents");
    await openDocument(page, "Letter");
    expect(await tags(page.getByRole("article"))).toEqual(["Superseded", "Preliminary"]);
    await storeVersion(page, 2);
    expect(await tags(row(page, "Version 1"))).toEqual(["Superseded", "Preliminary"]);
    expect(await signedMetadata(patient, letter)).toEqual({
      content_type: "text/plain",
      title: "Letter",
      filename: "next.txt",
      category: "general,hiv clinic,mental-health",
    });
    await page.getByLabel("Category").selectOption("general");
    await shows(page.getByRole("alert"), "from general, hiv clinic, mental-health to general");
    await shotAtBothWidths(page, "marks-viewer");
    await storeVersion(page, 3);
    expect(await signedMetadata(patient, letter)).toMatchObject({ category: "general" });
  });

  test("a doctor who may not write general documents must choose a category", async () => {
    const patient = await patientOf();
    await regrant(patient, doctor, 7, ["billing", "laboratory"]);
    const { page, prompts } = await visit(patient);
    await attach(page);
    await press(page, "Store document");
    expect(await page.locator("select:invalid").count()).toBe(1);
    expect(prompts).toEqual([]);
  });

  test("a retraction withholds the earlier versions from the doctor, and warns the patient", async () => {
    const patient = await patientOf(doctor);
    const protection = { category: "general,laboratory", restricted: true };
    const id = await put(doctor, patient, "Kidney follow-up", "application/fhir+json", CHART, {
      ...protection,
      code: "LOINC|2345-7",
    });
    const { page, prompts } = await visit(patient);
    await openDocument(page, "Kidney follow-up");
    await shows(page, "Do not name another patient");
    await retract(page, " ");
    await shows(page.getByRole("alert"), "Say why");
    expect(prompts).toEqual(["OPEN_SESSION@1"]);
    await retract(page, "Filed under the wrong patient");
    await shows(page.getByRole("article"), "This is a retraction");
    expect(await page.locator("pre").innerText()).toBe("Filed under the wrong patient");
    expect(await signedMetadata(patient, id)).toEqual({
      content_type: "text/plain; charset=utf-8",
      title: "Retracted",
      retraction: true,
      ...protection,
    });
    await shotAtBothWidths(page, "retraction");
    await press(page, "Version 1");
    await shows(page, "Only the patient can still open it");
    expect(await page.locator("main").innerText()).not.toMatch(/Kidney|Ramipril|Download/);
    await shotAtBothWidths(page, "withheld");

    const { page: own } = await signIn(patient);
    await press(own, "Documents");
    await shows(own, id);
    expect(await tags(row(own, id))).toEqual(["general", "laboratory", "Retracted", "Restricted"]);
    await openDocument(own, "Retracted");
    expect(await tags(row(own, "Version 1"))).toEqual(["Retracted", "Restricted"]);
    await press(own, "Version 1");
    await shows(own.getByRole("alert"), "or about another person");
    expect(await own.locator(".content > .fields").count()).toBe(1);
    expect(await own.getByRole("link", { name: "Download" }).getAttribute("download")).toMatch(/^RETRACTED-/);
    await shotAtBothWidths(own, "retracted");

    await storeVersion(page, 3);
    expect(await signedMetadata(patient, id)).toEqual({
      content_type: "text/plain",
      filename: "next.txt",
      ...protection,
    });
  });

  test("a version that the client retracted at another hospital is marked even without a history", async () => {
    const patient = await patientOf(distant);
    const id = await put(distant, patient, "Scan report", "application/fhir+json", CHART);
    await (await hospitalClient(distant, 2)).retract(id, 2, { reason: "Wrong side" });
    await settle();
    expect(await (await hospitalClient(patient, 2)).read(id, 1)).toMatchObject({ retracted: true });
    const { page } = await signIn(patient);
    await page.route("**/documents/*/history?*", (route) => route.abort());
    await press(page, "Documents");
    await openDocument(page, "Retracted");
    await shows(page, "Marks such as Retracted may be missing");
    await press(page, "Version 1");
    await shows(page.getByRole("alert"), "This version was retracted");
    expect(await page.locator(".content > .fields").count()).toBe(1);
  });

  test("a doctor who cannot read a document does not lift its restriction unawares", async () => {
    const patient = await patientOf(doctor);
    const id = await put(doctor, patient, "Note", "text/plain", "x", { category: "imaging", restricted: true });
    await regrant(patient, doctor, 4);
    const { page } = await visit(patient);
    await press(page, id);
    const form = page.getByRole("form", { name: "Retraction" });
    await form.getByLabel("Category").selectOption("imaging");
    await retract(page, "Wrong side");
    await shows(form.getByRole("alert"), "the document is restricted");
    await shotAtBothWidths(page, "unread");
    await form.getByLabel("Restricted").check();
    await retract(page, "Wrong side");
    await shows(form, "version 2, and anchored");
    expect(await signedMetadata(patient, id)).toMatchObject({ retraction: true, restricted: true });
  });

  test("a hospital of the first release is sent no restriction and no retraction", async () => {
    const patient = await patientOf(doctor);
    await put(doctor, patient, "Scan", "text/plain", "x", { category: "imaging" });
    const page = await newPage();
    await page.route("**/v1/info", (route) => route.fulfill({ json: { chain_id: testnet.chain_id, hospital_id: 1 } }));
    await page.route(/\/(documents|history)\?limit/, async (route) => {
      const { items } = (await (await route.fetch()).json()) as { items: object[] };
      await route.fulfill({ json: { items: items.map((item) => ({ ...item, categories: undefined })) } });
    });
    const { prompts } = await visit(patient, page);
    await shows(row(page, "Scan"), "imaging");
    await openDocument(page, "Scan");
    await retract(page, "Wrong side");
    await shows(page.getByRole("alert"), "until it upgrades, so nothing was sent");
    await attach(page);
    await page.getByLabel("Restricted").check();
    await press(page, "Store new version");
    await expect.poll(() => page.getByText("so nothing was sent").count(), { timeout: 30_000 }).toBe(2);
    expect(prompts).toEqual(["OPEN_SESSION@1"]);
    await page.getByLabel("Restricted").uncheck();
    await storeVersion(page, 2);
    await shows(page.getByRole("article"), "version 2 · imaging");
  });
});

describe("documents", () => {
  const synthea = new URL("../../../../shared/data/synthea-r4/", import.meta.url);

  test("a Synthea bundle is shown as its fields", async ({ skip }) => {
    if (!process.env.CI) skip(!existsSync(synthea), "../shared/data/synthea-r4 is missing");
    const bundle = readFileSync(
      new URL(
        present(
          readdirSync(synthea)
            .sort()
            .findLast((name) => name.endsWith(".json")),
          "a bundle",
        ),
        synthea,
      ),
    );
    const { entry } = JSON.parse(bundle.toString()) as {
      entry: { resource: { resourceType: string; code?: { text: string } } }[];
    };
    const conditions = entry.filter(({ resource }) => resource.resourceType === "Condition");
    const patient = await patientOf(doctor);
    const { page } = await signIn(doctor);
    await openDocumentsOf(page, patient);
    await page.getByLabel("File").setInputFiles({ name: "bundle.json", mimeType: "application/json", buffer: bundle });
    await shows(page, "bundle.json");
    await press(page, "Store document");
    await openDocument(page, "bundle.json");
    await page
      .locator("summary", { hasText: /^Condition/ })
      .first()
      .click();
    await shows(page.locator(".content details[open]"), present(conditions[0]?.resource.code?.text, "a condition"));

    await press(page, "Chart");
    await shows(page, "reading of 1 document");
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    expect(conditions).not.toHaveLength(0);
    const names = await page.getByRole("region", { name: "Problems" }).locator("li > p > strong").allInnerTexts();
    expect(new Set(names)).toEqual(new Set(conditions.map(({ resource }) => resource.code?.text)));
    await page.evaluate(() => dispatchEvent(new Event("afterprint")));
    expect(await page.locator(".trend circle").count()).toBeGreaterThan(1);
    await shot(page, "synthea");
  });

  test("PDF, images and UTF-16 are shown, and other files are downloads", async () => {
    const patient = await patientOf(doctor);
    const page = await newPage();
    const binary = Uint8Array.of(0, 255, 1, 254);
    await Promise.all([
      put(doctor, patient, "Letter", "application/pdf", PDF),
      put(doctor, patient, "Scan", "image/png", await page.screenshot({ clip: { x: 0, y: 0, width: 31, height: 20 } })),
      put(doctor, patient, "Wide", "text/plain", Buffer.from("\ufeffZażółć 😂", "utf16le")),
      put(doctor, patient, "Binary", "application/dicom", binary),
    ]);
    await signIn(patient, page);
    await press(page, "Documents");
    await openDocument(page, "Letter");
    // Chromium's viewer is an extension, which loads only once it has taken the file as a PDF.
    await expect
      .poll(
        () =>
          page
            .frames()
            .map((frame) => frame.url())
            .join(),
        { timeout: 20_000 },
      )
      .toContain("chrome-extension://");
    await press(page, "Back to documents");
    await openDocument(page, "Scan");
    await expect.poll(() => page.locator("canvas").getAttribute("width"), { timeout: 10_000 }).toBe("31");
    await press(page, "Back to documents");
    await openDocument(page, "Wide");
    expect(await page.locator("pre").textContent()).toBe("Zażółć 😂");
    await press(page, "Back to documents");
    await openDocument(page, "Binary");
    await shows(page, "cannot be shown here");
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("link", { name: "Download" }).click(),
    ]);
    expect(new Uint8Array(readFileSync(await download.path()))).toEqual(binary);
  });

  test("the limits on size are stated", async () => {
    const patient = await patientOf(doctor);
    await put(doctor, patient, "Long", "text/plain", "x".repeat(2 * 2 ** 20 + 1));
    const { page, prompts } = await signIn(doctor);
    await openDocumentsOf(page, patient);
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(100 * 2 ** 20 + 1)], "study.dcm"));
      return transfer;
    });
    await page.getByText("Drop a file here").dispatchEvent("drop", { dataTransfer });
    await shows(page.getByRole("alert"), "up to 100 MiB");
    await openDocument(page, "Long");
    await shows(page, "text of up to 2 MiB");
    expect(prompts).toEqual(["OPEN_SESSION@1"]);
  });

  test("content or metadata that a hospital altered is not shown", async () => {
    const patient = await patientOf(doctor);
    const id = await put(doctor, patient, "Dose", "text/plain", "Take 5 mg");
    const { page } = await signIn(patient);
    await press(page, "Documents");
    const forged = toBase64(toUtf8('{"content_type":"text/plain","title":"Forged"}'));
    for (const { body, headers } of [
      { body: "Take 9 mg", headers: {} },
      { body: "Take 5 mg", headers: { "x-medchain-metadata": forged } },
    ]) {
      await page.route(
        `**/v1/documents/${id}?version=1`,
        async (route) => {
          const response = await route.fetch();
          await route.fulfill({
            response,
            body,
            headers: { ...response.headers(), ...(headers as Record<string, string>) },
          });
        },
        { times: 1 },
      );
      await press(page, "Dose");
      await shows(page, "Verification failed");
      expect(await page.locator("main").innerText()).not.toMatch(/Take|Forged|Download|Verified/);
      await press(page, "Back to documents");
    }
    await openDocument(page, "Dose");
  });

  test("stored markup and names run nothing, even without the content policy", async () => {
    const patient = await patientOf(doctor);
    const narrative = JSON.stringify({
      resourceType: "Condition",
      code: { text: HOSTILE_HTML },
      text: { div: HOSTILE_HTML },
    });
    const samples = [
      ["HTML", "text/html", HOSTILE_HTML],
      ["Narrative", "application/fhir+json", narrative],
      ["False PDF", "application/pdf", HOSTILE_HTML],
      ["SVG", "image/svg+xml", HOSTILE_SVG],
    ] as const;
    await Promise.all([
      ...samples.map(([title, type, body]) => put(doctor, patient, title, type, body)),
      put(doctor, patient, "", "text/plain", "x", { filename: HOSTILE_SVG }),
    ]);
    const page = await newPage({ bypassCSP: true });
    const seen: string[] = [];
    page.on("console", (line) => seen.push(line.text()));
    page.on("request", (request) => seen.push(request.url()));
    await signIn(patient, page);
    await press(page, "Documents");
    for (const title of [...samples.map(([title]) => title), HOSTILE_SVG]) {
      await openDocument(page, title);
      if (title === "HTML" || title === "Narrative") {
        for (const words of ["Plain words", "a link"]) await page.locator(".markup").getByText(words).click();
      }
      if (title === "SVG")
        await expect.poll(() => page.locator("canvas").getAttribute("width"), { timeout: 10_000 }).toBe("40");
      expect(
        await page.locator("main :is(script, img, iframe, meta, svg, [style], [onclick], a:not([download]))").count(),
      ).toBe(0);
      const type = await page
        .getByRole("link", { name: "Download" })
        .evaluate(async (link: HTMLAnchorElement) => (await (await fetch(link.href)).blob()).type);
      expect(type).toBe("application/octet-stream");
      await press(page, "Back to documents");
    }
    expect(seen.filter((line) => /stored script ran|stored-request/.test(line))).toEqual([]);
  });
});
