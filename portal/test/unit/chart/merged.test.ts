/** Holds the page's merging to the `clinical` crate's, which writes these cases. */

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { mergeChart, type Draft } from "../../../src/app/chart/merge/chart";
import { isFindings } from "../../../src/client/findings";

interface Case extends Omit<Draft, "gaps"> {
  name: string;
  chart: unknown;
}

const cases = readFileSync(new URL("../../../../tests/fixtures/chart/merged.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line) as Case);

function mergedJson(draft: Omit<Draft, "gaps">): unknown {
  const withoutPageMembers = (name: string, value: unknown): unknown => (name === "deniesAll" ? undefined : value);
  return JSON.parse(JSON.stringify(mergeChart({ ...draft, gaps: [] }), withoutPageMembers));
}

test.each(cases)("$name", (given) => {
  const before = JSON.stringify(given.findings);
  expect(given.findings.every(isFindings)).toBe(true);

  expect(mergedJson(given)).toEqual(given.chart);
  expect(mergedJson({ ...given, findings: given.findings.toReversed() })).toEqual(given.chart);
  expect(JSON.stringify(given.findings)).toBe(before);
});
