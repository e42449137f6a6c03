/** Steps and samples that the tests of documents share. */

import type { Page } from "playwright-core";
import type { Identity } from "../../src/client";
import type { Account } from "../network/testnet";
import { openPatient, press, shows } from "./browser";

export const SAMPLE_IDENTITY: Identity = {
  given: "Sample",
  family: "Exämple",
  born: "1961-03-09",
  sex: "female",
  ids: [],
};

export function allergy(given: string, family: string, birthDate: string, substance: string): string {
  const resources = [
    { resourceType: "Patient", id: "p", name: [{ given: [given], family }], birthDate },
    { resourceType: "AllergyIntolerance", patient: { reference: "Patient/p" }, code: { text: substance } },
  ];
  return JSON.stringify({ resourceType: "Bundle", entry: resources.map((resource) => ({ resource })) });
}

export async function openDocumentsOf(page: Page, patient: Account): Promise<void> {
  await openPatient(page, patient);
  await press(page, "Documents");
}

export async function openDocument(page: Page, title: string): Promise<void> {
  await press(page, title);
  await shows(page, "Verified in this browser");
}
