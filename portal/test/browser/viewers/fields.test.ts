import { expect, test } from "vitest";
import { CHART } from "../samples";
import { expectFitsPhone, show } from "./stage";

test("a small FHIR document is all in view, in its author's order and with its numbers as written", async () => {
  const { page, text, loaded } = await show(CHART);

  expect(text).toContain(
    "Resource type Observation Status final Code Text Creatinine Effective date time 2025-12-15 Value quantity Value 1.50 Unit mg/dL",
  );
  expect(loaded).toEqual([]);
  await expectFitsPhone(page, "fields");
});

test("a large bundle's entries are folded, under titles that carry their status", async () => {
  const resource = {
    resourceType: "AllergyIntolerance",
    verificationStatus: { coding: [{ code: "refuted" }] },
    type: "allergy",
    code: { text: "Penicillin" },
    note: [{ text: "Tolerated a full course" }],
  };
  const { page, text } = await show(JSON.stringify({ resourceType: "Bundle", entry: Array(60).fill({ resource }) }));
  expect(text).toContain("Show more (10 left)");
  expect(text).not.toContain("Tolerated");

  await page.getByText("AllergyIntolerance · refuted · Penicillin").first().click();
  expect(await page.locator("details[open] .value").last().innerText()).toBe("Tolerated a full course");
});

test("a narrative is shown as markup, with its struck words struck", async () => {
  const div = '<div><span style="text-decoration: line-through">50 mg</span> <b>5 mg</b></div>';
  const { page } = await show(JSON.stringify({ resourceType: "MedicationRequest", text: { div } }));

  expect(await page.locator(".markup .struck").innerText()).toBe("50 mg");
  expect(await page.locator(".markup b").innerText()).toBe("5 mg");
});
