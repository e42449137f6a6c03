/** A doctor files, corrects and retracts; a patient hides a document, and adds one of their own. */

import { readFileSync } from "node:fs";
import { fromUtf8 } from "@cosmjs/encoding";
import type { Locator, Page } from "playwright-core";
import { beforeAll, expect, test } from "vitest";
import { hospitalClient, present, restJson, type Account } from "../network/testnet";
import { sharedPath } from "../unit/shared";
import { control, newPage, openPatient, PHONE, press, shows, signIn } from "./browser";
import { enrol, namedDoctor } from "./desk";
import { Journey } from "./journey";
import { patientOf, put, settle, type Doctor } from "./people";
import { allergy, openDocument, openDocumentsOf, SAMPLE_IDENTITY } from "./records";
import { PDF } from "./samples";

const OWN_MARK = "Added by the patient";

let doctor: Doctor;

beforeAll(async () => {
  doctor = await namedDoctor(1, "internist", "Dr Sample Filer");
});

async function onPhone(who: Account): ReturnType<typeof signIn> {
  return signIn(who, await newPage({ width: PHONE }));
}

async function chooseFiles(journey: Journey, files: Record<string, string | Buffer>): Promise<void> {
  const { page } = journey;
  const choosing = page.waitForEvent("filechooser");
  await journey.press(page.getByLabel("File", { exact: true }));
  const chosen = Object.entries(files).map(([name, body]) => ({ name, mimeType: "", buffer: Buffer.from(body) }));
  await (await choosing).setFiles(chosen);
  await page.locator("form .primary:enabled").waitFor();
}

/** Its day and month are the same, since the browser decides which comes first. */
async function typeDate(journey: Journey, digits: string, within: Page | Locator = journey.page): Promise<void> {
  await journey.reach(within.getByLabel("Date of the document"));
  await journey.page.keyboard.type(digits);
}

function row(page: Page, words: string): Locator {
  return page.getByRole("listitem").filter({ hasText: words });
}

/** Each document's newest metadata as its author signed it, oldest first. */
async function signedOf(patient: Account): Promise<unknown[]> {
  await settle();
  const client = await hospitalClient(patient);
  const { items } = await client.list(patient.address);
  const stored = await Promise.all(items.map(({ documentId }) => client.read(documentId)));
  return stored.map(({ metadataBytes }): unknown => JSON.parse(fromUtf8(metadataBytes)));
}

async function headOf(id: string): Promise<unknown> {
  return ((await restJson(`/medchain/document/v1/documents/${id}`)) as { document: unknown }).document;
}

test("a doctor files several documents, retries the one whose answer was lost, corrects one and retracts one", async (context) => {
  const shared = (path: string): Buffer => readFileSync(sharedPath(context, `data/${path}`));
  const files = {
    "scan.dcm": shared("dicom/CT_small.dcm"),
    "admission.hl7": shared("hl7v2/ADT-A01-01.hl7"),
    "glucose.json": shared("fhir-r4-examples/observation-example-f001-glucose.json"),
  };
  const patient = await patientOf(doctor);
  const { page } = await onPhone(doctor);
  const journey = new Journey(page, "filing");
  const group = (name: string): Locator => page.getByRole("group", { name, exact: true });
  await openDocumentsOf(page, patient);

  await chooseFiles(journey, files);
  await typeDate(journey, "04042019", group("Set for all"));
  await journey.type("Title", "Sample scan", group("scan.dcm"));
  await journey.choose("Category", "imaging", group("scan.dcm"));
  await journey.choose("Type", "Glucose in blood", group("glucose.json"));
  await journey.check("details");

  // The second file is held, and then arrives without its answer coming back.
  let [writes, release] = [0, (): void => undefined];
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route("**/v1/documents", async (route) => {
    if (++writes !== 2) return route.continue();
    await released.then(() => route.fetch());
    return route.abort();
  });
  await journey.press("Store 3 documents");
  expect(journey.steps).toBe(4);
  await shows(page, "Sending 2 of 3");
  await shows(group("glucose.json"), "Waiting its turn");
  await journey.check("progress");

  const warning = page.waitForEvent("dialog").then(async (dialog) => dialog.dismiss().then(() => dialog.message()));
  await journey.press("Chart");
  expect(await warning).toContain("not stored yet");
  release();
  await shows(page, "2 of 3 stored");
  await shows(group("admission.hl7"), "could not be reached");
  await journey.check("one-failed");
  const warned = page.waitForEvent("dialog").then((dialog) => dialog.dismiss().then(() => dialog.message()));
  await journey.press("Chart");
  expect(await warned).toContain("not stored yet");

  await journey.press("Store document");
  await shows(group("admission.hl7"), "Stored as DOC-");
  await shows(row(page, "Sample scan"), "Dated 4 Apr 2019 · DICOM");
  await journey.check("stored");
  const date = "2019-04-04";
  expect(writes).toBe(4);
  expect(await signedOf(patient)).toEqual([
    { content_type: "application/dicom", title: "Sample scan", filename: "scan.dcm", category: "imaging", date },
    { content_type: "x-application/hl7-v2+er7", filename: "admission.hl7", category: "general", date },
    {
      content_type: "application/fhir+json",
      filename: "glucose.json",
      category: "laboratory",
      code: "LOINC|2339-0",
      date,
    },
  ]);

  await journey.press("glucose.json");
  await journey.press("Keep the file, and correct its details");
  await typeDate(journey, "05052020");
  await journey.choose("Type", "Glucose in serum or plasma");
  await journey.check("correction");
  await journey.press("Store new version");
  await shows(page.getByRole("article"), "Dated 5 May 2020 · Glucose in serum or plasma · FHIR");
  await journey.press("Version 1");
  await page.reload();
  await journey.press("Open the latest version to correct or retract it");
  await shows(page, "Add a new version");

  await journey.press("Back to documents");
  await journey.press("admission.hl7");
  await shows(page, "Verified in this browser");
  await journey.type("Reason for retracting", "Another patient's");
  await journey.press("Retract");
  await journey.press("Confirm: retract");
  await shows(page, "This is a retraction");
  await journey.check("retracted");
  expect(await signedOf(patient)).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ retraction: true }),
      expect.objectContaining({ content_type: "application/fhir+json", code: "LOINC|2345-7", date: "2020-05-05" }),
    ]),
  );
});

test("a patient hides a document from their doctor, and unhides it", async () => {
  const patient = await patientOf(doctor);
  const id = await put(doctor, patient, "Private letter", "text/plain", "Private words");
  const listedForDoctor = async (): Promise<number> =>
    settle().then(async () => (await (await hospitalClient(doctor)).list(patient.address)).items.length);
  const { page } = await onPhone(patient);
  const journey = new Journey(page, "hiding");

  await journey.press("Documents");
  await journey.press("Private letter");
  await shows(page, "Private words");
  await shows(page, "even in an emergency");
  await journey.press("Hide this document");
  await shows(page, "It is hidden");
  expect(journey.steps).toBe(3);
  await journey.check("hidden");
  expect([await headOf(id), await listedForDoctor()]).toMatchObject([{ hidden: true }, 0]);

  await journey.press("Back to documents");
  await shows(row(page, "Private letter"), "Hidden");
  await journey.press(page.getByText("Add a document of your own"));
  await shows(page, "Only a hospital that has enrolled you");
  await journey.check("list");

  await journey.press("Private letter");
  await shows(page, "Private words");
  await journey.press("Unhide this document");
  await shows(page, "no longer hidden");
  expect([await headOf(id), await listedForDoctor()]).toMatchObject([{ hidden: false }, 1]);
});

test("a patient adds a document of their own, which a doctor sees marked and unconfirmed, and retracts it", async () => {
  const patient = await patientOf(doctor);
  await enrol(1, patient, SAMPLE_IDENTITY);
  const { page } = await onPhone(patient);
  const journey = new Journey(page, "own");

  await journey.press("Documents");
  await journey.press(page.getByText("Add a document of your own"));
  await shows(page, "You have added 0 of the 100 documents that Test Hospital 1 keeps");
  await chooseFiles(journey, { "letter.json": allergy("Sample", "Exämple", "1961-03-09", "Latex") });
  await journey.type("Title", "Old letter");
  await typeDate(journey, "03032001");
  await journey.check("form");
  await journey.press("Store document");
  await shows(row(page, "Old letter"), OWN_MARK);
  await shows(page, "You have added 1 of the 100");
  expect(journey.steps).toBe(4);
  await journey.check("stored");

  const id = present(/Stored as (DOC-\d+)/.exec(await page.locator("main").innerText())?.[1], "its ID");
  expect(await headOf(id)).toMatchObject({ by_patient: true });
  expect(await signedOf(patient)).toMatchObject([{ by_patient: true, date: "2001-03-03", category: "general" }]);

  const { page: theirs } = await onPhone(doctor);
  const reading = new Journey(theirs, "own-doctor");
  await openPatient(theirs, patient);
  const allergies = theirs.getByRole("region", { name: "Allergies" });
  for (const words of ["Latex Unconfirmed", OWN_MARK]) await shows(allergies, words);
  await reading.check("chart");
  await openDocument(theirs, `Old letter (${id})`);
  for (const where of [theirs.getByRole("article"), row(theirs, "Version 1")]) await shows(where, OWN_MARK);
  expect(
    await control(theirs, "Retract")
      .or(theirs.getByLabel("File", { exact: true }))
      .count(),
  ).toBe(0);
  await reading.check("viewer");

  // With the quota used up, nothing is sent.
  await page.route("**/privacy/v1/hospitals/1/patients/*", async (route) => {
    const { instructions } = (await (await route.fetch()).json()) as { instructions: object };
    await route.fulfill({ json: { instructions: { ...instructions, own_documents: "100" } } });
  });
  await chooseFiles(journey, { "more.pdf": PDF });
  await press(page, "Store document");
  await shows(page, "keeps no more than 100 documents of your own");

  await journey.press("Old letter");
  await shows(page, "Verified in this browser");
  await journey.press(page.getByText("You added this"));
  await journey.type("Reason for retracting", "My sister's");
  await journey.press("Retract");
  await journey.press("Confirm: retract");
  await shows(page, "This is a retraction");
  await journey.check("retracted");
  expect(await signedOf(patient)).toMatchObject([{ by_patient: true, retraction: true, category: "general" }]);

  await journey.press("Back to documents");
  await page.locator("header select").selectOption("es");
  await shows(row(page, "Retirado"), "Añadido por el paciente");
  await journey.check("spanish");
});
