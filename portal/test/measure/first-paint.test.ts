/**
 * Prints how long a doctor waits for the chart, from the click on the patient. It asserts no time, and no suite runs it.
 *
 *     MEDCHAIN_TESTNET=../../net/testnet.json DOCUMENTS=300 npx vitest run test/measure
 */

import { toUtf8 } from "@cosmjs/encoding";
import { test } from "vitest";
import { message } from "../../src/client";
import { MsgGrantAccessSchema } from "../../src/generated/medchain/access/v1/access_pb";
import { shows, signIn } from "../browser/browser";
import { newDoctor, patientOf, settle, type Doctor } from "../browser/people";
import { hospitalClient, send, TOMORROW, type Account } from "../network/testnet";

const DOCUMENTS = Number(process.env.DOCUMENTS ?? 300);
const RESULTS_IN_EACH = 5;
const WRITES_AT_ONCE = 50;
const ROUNDS = 5;

function panel(number: number): Uint8Array {
  const entry = Array.from({ length: RESULTS_IN_EACH }, (_, place) => ({
    resource: {
      resourceType: "Observation",
      status: "final",
      code: { text: `Sample test ${(number * RESULTS_IN_EACH + place) % 40}` },
      effectiveDateTime: new Date(Date.UTC(2010, 0, number)).toISOString(),
      valueQuantity: { value: number % 17, unit: "U/L" },
    },
  }));
  return toUtf8(JSON.stringify({ resourceType: "Bundle", type: "collection", entry }));
}

async function storePanels(doctor: Doctor, patient: Account, numbers: number[]): Promise<void> {
  const client = await hospitalClient(doctor, doctor.hospitalId);
  const metadata = { contentType: "application/fhir+json", title: "Sample panel" };
  for (let start = 0; start < numbers.length; start += WRITES_AT_ONCE) {
    const batch = numbers.slice(start, start + WRITES_AT_ONCE);
    await Promise.all(
      batch.map((number) => client.create(patient.address, { content: panel(number), mode: "json", metadata })),
    );
  }
}

/** Runs in the page. Milliseconds until a frame with facts has been painted, and until one with all of them has. */
async function timeOpening(link: HTMLElement): Promise<{ first: number; whole: number }> {
  const start = performance.now();
  async function painted(isThere: () => unknown): Promise<number> {
    while (!isThere()) await new Promise(requestAnimationFrame);
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return Math.round(performance.now() - start);
  }

  link.click();
  const first = await painted(() => document.querySelector(".chart-results li"));
  return { first, whole: await painted(() => !document.querySelector(".loading p")) };
}

/** Runs in the page. Milliseconds that each hospital took, which is the part that the page cannot shorten. */
function answerTimes(): number[] {
  const answers = performance.getEntriesByType("resource").filter(({ name }) => name.endsWith("/facts"));
  return answers.map(({ duration }) => Math.round(duration));
}

test(`the chart of ${DOCUMENTS} documents at two hospitals`, { timeout: 30 * 60_000 }, async () => {
  const [reader, other] = [await newDoctor(1, "internist"), await newDoctor(2, "internist")];
  const patient = await patientOf(reader, other);
  const grant = {
    patient: patient.address,
    doctor: reader.address,
    scope: "hospital:2",
    rights: 2,
    expiresAt: TOMORROW,
  };
  await send(patient, [message(MsgGrantAccessSchema, grant)]);

  const numbers = Array.from({ length: DOCUMENTS }, (_, number) => number);
  const half = Math.ceil(DOCUMENTS / 2);
  await Promise.all([
    storePanels(reader, patient, numbers.slice(0, half)),
    storePanels(other, patient, numbers.slice(half)),
  ]);
  await settle();

  for (let round = 0; round < ROUNDS; round++) {
    const { page } = await signIn(reader);
    const { first, whole } = await page.getByRole("link", { name: /^Patient / }).evaluate(timeOpening);
    const answers = (await page.evaluate(answerTimes)).join(" and ");
    console.log(`first facts after ${first} ms, all after ${whole} ms; the hospitals took ${answers} ms`);
    await shows(page.locator(".label"), `reading of ${DOCUMENTS.toLocaleString("en-GB")} documents`);
    await page.close();
  }
});
