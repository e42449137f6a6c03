/** The chart, from the shared cases stored at two hospitals. */

import { readFileSync } from "node:fs";
import type { Locator, Page } from "playwright-core";
import { beforeAll, expect, test } from "vitest";
import { message, parseSignedFacts } from "../../src/client";
import { codeOf } from "../../src/client/code";
import { MsgSetHiddenSchema } from "../../src/generated/medchain/document/v1/document_pb";
import { hospitalClient, present, send, testnet, type Account } from "../network/testnet";
import { newPage, openPatient, press, shot, shotAtBothWidths, shows, signIn } from "./browser";
import { logOf, newDoctor, patientOf, put, settle, type Doctor } from "./people";
import { CHART, HOSTILE_HTML, PDF } from "./samples";

const NONE_RECORDED = "none recorded in the documents read";
const MAY_BE_PARTIAL = "This chart may be partial";
const SECOND_NOT_READ = "Test Hospital 2: it holds documents, and was not read: ";
const FIRST_CASES = [
  "allergy-by-substance.json",
  "do-not-give.json",
  "structured-dose.json",
  "later-refuted.1.json",
  "unknown-modifier.json",
  "undated.1.json",
  "hl7-correction.1.hl7",
];
const SECOND_CASES = [
  "negated-allergy.xml",
  "drug-by-reference.json",
  "later-refuted.2.json",
  "critical-flag.json",
  "undated.2.json",
  "hl7-correction.2.hl7",
  "not-done.json",
  "differential.json",
];
const LETTERS = 12;

let first: Doctor;
let second: Doctor;
/** Has all the cases. No test changes this record. */
let patient: Account;

function caseText(name: string): string {
  return readFileSync(new URL(`../../../tests/fixtures/chart/${name}`, import.meta.url), "utf8");
}

function putCase(doctor: Doctor, owner: Account, name: string): Promise<string> {
  return put(doctor, owner, name, name.endsWith(".json") ? "application/fhir+json" : "text/plain", caseText(name));
}

function factsAt(hospitalId: number): string {
  return `${present(testnet.hospitals[hospitalId - 1], "the hospital").url}/v1/patients/*/facts*`;
}

function section(page: Page, name: string): Locator {
  return page.getByRole("region", { name });
}

/** The entry or the test of that name. */
function row(page: Page, title: string, name: string): Locator {
  const named = page.locator("p > strong", { hasText: name });
  return section(page, title).getByRole("listitem").filter({ has: named });
}

async function chartReads(owner: Account, hospitalId: number): Promise<string[]> {
  return (await logOf(owner, hospitalId)).filter((line) => line.startsWith("READ_FACTS"));
}

async function whenRead(page: Page): Promise<void> {
  await page.locator("button:enabled", { hasText: "Save signed facts" }).waitFor();
}

beforeAll(async () => {
  first = await newDoctor(1, "internist");
  second = await newDoctor(2, "neurologist");
  patient = await patientOf(first, second);
  await Promise.all([
    ...FIRST_CASES.map((name) => putCase(first, patient, name)),
    ...SECOND_CASES.map((name) => putCase(second, patient, name)),
    ...Array.from({ length: LETTERS }, (_, index) =>
      put(first, patient, `Letter ${index + 1}`, "application/pdf", PDF),
    ),
    put(first, patient, "Kidney follow-up", "application/fhir+json", CHART, { category: "laboratory" }),
  ]);
});

test("a patient on a phone sees both hospitals as one chart, with the allergies on the first screen", async () => {
  const { page } = await signIn(patient, await newPage({ width: 390 }));
  await whenRead(page);

  for (const [title, name, words] of [
    ["Allergies", "Ceftriaxone", /Current.*anaphylaxis/is],
    ["Allergies", "Aspirin", /Negated: not allergic/],
    ["Medication", "Warfarin", /Current.*Test Hospital 2/s],
    ["Medication", "Methotrexate", /7\.5 mg.*once a week.*Test Hospital 1/s],
    ["Medication", "Ibuprofen", /Negated/],
    ["Medication", "Digoxin", /Unconfirmed/],
    ["Problems", "Epilepsy", /Conflict(?=.*Test Hospital 1)(?=.*Test Hospital 2)/s],
    ["Results", "globin", /5\.9 g\/dL Critically low range 12 to 16/],
    ["Results", "Troponin", /2\.40 ng\/mL.*Critically high/],
    ["Results", "Potassium", /6\.4.*4\.1.*undated/s],
    ["Immunizations", "MMR", /Negated: not given/],
  ] as const) {
    expect(await row(page, title, name).innerText()).toMatch(words);
  }
  expect(await section(page, "Results").getByRole("img").count()).toBe(1);
  await shows(section(page, "Visits"), NONE_RECORDED);
  await shows(section(page, "Timeline"), "Splenectomy");

  await shows(section(page, "Gaps"), "unknown-modifier.json");
  await shows(section(page, "Gaps"), `${LETTERS} documents not machine-readable`);
  const allergy = await section(page, "Allergies").getByRole("listitem").first().boundingBox();
  expect(allergy && allergy.y + allergy.height).toBeLessThan(800);
  expect(await page.locator("main").innerText()).not.toContain(MAY_BE_PARTIAL);
  await shotAtBothWidths(page, "chart-patient");
});

test("a key leads from a fact to its verified source and back, and the log has one line for each hospital", async () => {
  const before = await chartReads(patient, 2);
  const { page } = await signIn(patient);
  await whenRead(page);

  await row(page, "Medication", "Warfarin").getByRole("link").press("Enter");
  await shows(page.getByRole("article"), "Verified in this browser");
  await shows(page.getByRole("article"), "drug-by-reference.json");
  await shotAtBothWidths(page, "chart-source");
  await press(page, "Back to the chart");
  await shows(page.locator(":focus"), "drug-by-reference.json");
  await page.goBack();
  await shows(page.getByRole("article"), "Verified in this browser");
  expect(page.url()).toMatch(/\/chart\/DOC-\d+\/1$/);
  await page.goBack();
  await shows(page.locator(":focus"), "drug-by-reference.json");
  await press(page, "Results");
  await shows(page.locator("h3:focus"), "Results");

  await press(page, "Log");
  const line = page.getByRole("listitem").filter({ hasText: `You read the chart (${SECOND_CASES.length} documents)` });
  await shows(line.first(), "as patient");
  await line.first().locator("summary").click();
  await expect.poll(() => line.first().getByRole("listitem").count()).toBe(SECOND_CASES.length);
  await shotAtBothWidths(page, "chart-log");

  await press(page, "Chart");
  await press(page, "Refresh");
  await whenRead(page);
  expect(await chartReads(patient, 2)).toEqual([...before, "READ_FACTS as patient: allowed"]);
});

test("a doctor granted at one hospital is told of the other, which is not asked", async () => {
  const before = await chartReads(patient, 2);
  const { page, prompts } = await signIn(first);
  await openPatient(page, patient);
  await whenRead(page);

  await shows(page, MAY_BE_PARTIAL);
  await shows(section(page, "Gaps"), `${SECOND_NOT_READ}you have no access there`);
  await shows(row(page, "Problems", "Epilepsy"), "Current");
  expect(await page.locator("main").innerText()).not.toMatch(/Warfarin|Morphine/i);
  expect(prompts).toEqual(["OPEN_SESSION@1"]);
  expect(await chartReads(patient, 2)).toEqual(before);
  await shotAtBothWidths(page, "chart-doctor");
});

test("a hospital that holds only hidden documents is not revealed", async () => {
  const owner = await patientOf(first, second);
  const [documentId] = await Promise.all([
    putCase(second, owner, "drug-by-reference.json"),
    putCase(first, owner, "titre.json"),
  ]);
  await send(owner, [message(MsgSetHiddenSchema, { patient: owner.address, documentId, hidden: true })]);
  await settle();

  const { page, prompts } = await signIn(second);
  await openPatient(page, owner);
  await shows(section(page, "Gaps"), "Test Hospital 1: it holds documents");
  await shows(page, MAY_BE_PARTIAL);
  expect(await page.locator("main").innerText()).not.toMatch(/hospital 2|Warfarin/i);
  await press(page, "Documents");
  await shows(page, "There are no documents to show");
  expect(prompts).toEqual([]);
});

test("a slow hospital is named, and no section is called empty meanwhile", async () => {
  const page = await newPage();
  let release = (): void => undefined;
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route(factsAt(2), (route) => released.then(() => route.continue()));
  await signIn(patient, page);

  await shows(section(page, "Allergies"), "Ceftriaxone");
  await shows(page, "still reading Test Hospital 2");
  expect(await page.locator("main").innerText()).not.toContain(NONE_RECORDED);
  await shotAtBothWidths(page, "chart-loading");

  release();
  await shows(section(page, "Medication"), "Warfarin");
  await shows(page, NONE_RECORDED);
});

test("an altered answer, or another hospital's, is a gap and no fact", async () => {
  const honest = await (await hospitalClient(patient, 1)).facts(patient.address);
  const lies: [string, (text: string) => string][] = [
    ["its answer failed its check: it is altered", (text) => text.replaceAll("Warfarin", "Placebo")],
    ["its answer failed its check: it is not signed by that hospital", () => new TextDecoder().decode(honest.bytes)],
  ];

  for (const [why, alter] of lies) {
    const page = await newPage();
    await page.route(factsAt(2), async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, body: alter(await response.text()) });
    });
    await signIn(patient, page);
    await whenRead(page);
    await shows(section(page, "Gaps"), SECOND_NOT_READ + why);
    expect(await page.locator("main").innerText()).not.toMatch(/Placebo|Warfarin|Morphine/i);
    await shot(page, "chart-altered");

    await page.unroute(factsAt(2));
    await press(page, "Refresh");
    await shows(section(page, "Medication"), "Warfarin");
  }
});

test("an answer from before a correction is a gap, and so is the document that it lacks", async () => {
  const owner = await patientOf(first);
  const id = await putCase(first, owner, "drug-by-reference.json");
  const stale = await (await hospitalClient(owner)).facts(owner.address);
  await (await hospitalClient(first)).retract(id, 2, { reason: "Wrong patient" });
  const added = await putCase(first, owner, "allergy-by-substance.json");

  const page = await newPage();
  await page.route(factsAt(1), (route) => route.fulfill({ body: Buffer.from(stale.bytes) }));
  await signIn(owner, page);
  await shows(section(page, "Gaps"), `${added} at Test Hospital 1: it was not read`);
  await shows(section(page, "Gaps"), "the hospital read version 1, and the newest is 2");
  expect(await page.locator("main").innerText()).not.toContain("Warfarin");
});

test("the chart follows a doctor's own upload and retraction, and its text stays text", async () => {
  const owner = await patientOf(first);
  const { page } = await signIn(first, await newPage({ bypassCSP: true }));
  await openPatient(page, owner);
  await shows(section(page, "Problems"), NONE_RECORDED);

  const condition = {
    resourceType: "Condition",
    code: { text: HOSTILE_HTML },
    clinicalStatus: { coding: [{ code: "active" }] },
  };
  const buffer = Buffer.from(JSON.stringify(condition));
  await press(page, "Documents");
  await page.getByLabel("File").setInputFiles({ name: "sample.json", mimeType: "application/json", buffer });
  await shows(page, "sample.json");
  await press(page, "Store document");
  await shows(page, "Stored as DOC-");
  await press(page, "Chart");
  await shows(section(page, "Problems"), "<script>");
  expect(await page.locator("main :is(script, img, iframe, form)").count()).toBe(0);

  await section(page, "Problems").getByRole("link").click();
  await page.getByLabel("Reason for retracting").fill("Wrong patient");
  await press(page, "Retract");
  await press(page, "Confirm: retract");
  await shows(page, "This is a retraction");
  await press(page, "Back to the chart");
  await shows(section(page, "Problems"), NONE_RECORDED);
  expect(await chartReads(owner, 1)).toHaveLength(2);
});

test("a print is unfolded and has no controls", async () => {
  const { page } = await signIn(first);
  await openPatient(page, patient);
  await whenRead(page);

  await page.evaluate(() => (window.print = () => undefined));
  await press(page, "Print");
  await page.emulateMedia({ media: "print" });
  await shows(page, `Letter ${LETTERS} (`);
  const printed = await page.locator("body").innerText();
  expect(printed).toMatch(new RegExp(`${MAY_BE_PARTIAL}.*was not read.*Ceftriaxone.*Letter 1 `, "s"));
  expect(await page.locator("html").getAttribute("style")).toContain(codeOf(patient.address));
  expect(printed).not.toMatch(/Sign out|Refresh|Save signed facts|All patients/);
  await shot(page, "chart-print");
});

test("in Spanish, the page's own words and dates are translated, and the entries are not", async () => {
  const { page } = await signIn(patient, await newPage({ width: 390 }));
  await whenRead(page);
  await page.locator("header select").selectOption("es");

  await shows(page, "se muestran tal como se escribieron");
  expect(await row(page, "Alergias", "Aspirin").innerText()).toContain("Negado: no tiene esta alergia");
  await shows(section(page, "Resultados"), "8 oct 2026");
  await shows(section(page, "Lagunas"), `${LETTERS} documentos sin lectura automática`);
  await shotAtBothWidths(page, "chart-spanish");
});

test("the signed facts are saved as they came", async () => {
  const { page } = await signIn(patient);
  await whenRead(page);
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Save signed facts")]);
  expect(download.suggestedFilename()).toBe("signed-facts.jsonl");

  const answers = readFileSync(await download.path(), "utf8").split(/^(?={"format":)/m);
  const signers = answers.map((text) => parseSignedFacts(new TextEncoder().encode(text)).heading.hospital_id);
  expect(signers.sort()).toEqual([1, 2]);
});

test("documents are searched and filtered", async () => {
  const { page } = await signIn(patient);
  const titles = (): Promise<string[]> => page.locator("ol.list .link").allInnerTexts();
  await press(page, "Documents");

  await page.getByLabel("Search documents").fill("LATER refuted");
  await expect.poll(titles).toHaveLength(2);
  await page.getByLabel("Kept at").selectOption("Test Hospital 2");
  await expect.poll(titles).toEqual(["later-refuted.2.json"]);
  await shotAtBothWidths(page, "documents-filtered");
  expect(page.url()).toMatch(/\/documents$/);

  await press(page, "later-refuted.2.json");
  await shows(page, "Verified in this browser");
  await page.goBack();
  await expect.poll(titles).toEqual(["later-refuted.2.json"]);
  await shows(page.locator("a:focus"), "later-refuted.2.json");

  await page.getByLabel("Kind").selectOption("laboratory");
  await shows(page.getByRole("search"), "0 of ");
});
