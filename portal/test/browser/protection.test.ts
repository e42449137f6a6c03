/** Categories, restriction and retraction. */

import { fromUtf8 } from "@cosmjs/encoding";
import type { Locator, Page } from "playwright-core";
import { beforeAll, describe, expect, test } from "vitest";
import { hospitalClient, testnet, type Account } from "../network/testnet";
import { newPage, press, shotAtBothWidths, shows, signIn, type Visit } from "./browser";
import { newDoctor, patientOf, put, putVerbatim, regrant, settle, type Doctor } from "./people";
import { openDocument, openDocumentsOf } from "./records";
import { CHART } from "./samples";

let doctor: Doctor;
let distant: Doctor;

beforeAll(async () => {
  doctor = await newDoctor(1, "nephrologist");
  distant = await newDoctor(2, "radiologist");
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
    await page.getByLabel("Title").waitFor();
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
    await attach(page);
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
    await attach(page);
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
    await shows(form, `Stored as ${id}, version 2`);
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
