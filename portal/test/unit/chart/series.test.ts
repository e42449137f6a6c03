/** What a plot may show. */

import { expect, test } from "vitest";
import type { Reading } from "../../../src/app/chart/merge/results";
import { seriesOf } from "../../../src/app/chart/view/series";

function reading(value: string, more: Partial<Reading> = {}): Reading {
  const source = { document_id: "DOC-1", version: 1, hospital_id: 1 };
  return {
    ...source,
    sources: [source],
    value,
    date: "2026-01-02",
    status: "final",
    flag: "",
    range: "",
    note: "",
    ...more,
  };
}

function plotted(history: Reading[]): string[][] {
  return seriesOf(history).map(({ points }) => points.map(({ reading }) => reading.value));
}

test("each unit has its own plot, oldest first, and a lone value has none", () => {
  const earlier = { date: "2025-01-02" };
  const history = [
    reading("1.50 mg/dL"),
    reading("97 µmol/L"),
    reading("1.1 mg/dL", earlier),
    reading("88 µmol/L", earlier),
  ];
  expect(plotted([...history, reading("1.2 mg/dl"), reading("7")])).toEqual([
    ["1.1 mg/dL", "1.50 mg/dL"],
    ["88 µmol/L", "97 µmol/L"],
  ]);
});

test.each(["4.5 10*3/uL", "58 mL/min/1.73m2", "58 mL/min/1.73 m2", "120 mm Hg", "-2.5", "1e3 /mL", "40 %"])(
  "%s is plotted",
  (value) => {
    expect(plotted([reading(value), reading(value)])).toHaveLength(1);
  },
);

test.each([
  "<0.01 ng/mL",
  ">= 60",
  "1:64",
  "1 : 64",
  "3 to 5 /hpf",
  "120/80",
  "120 mmHg / 80 mmHg",
  "1,200",
  "1 200",
  "2 +",
  "1e999",
  "",
])("%j is no plain number", (value) => {
  expect(plotted([reading(value), reading(value)])).toEqual([]);
});

test.each<Partial<Reading>>([
  { date: "" },
  { date: "2019" },
  { date: "not a date" },
  { status: "cancelled" },
  { status: "replaced" },
  { status: "unclear" },
  { flag: "below the scale" },
])("a value with %j is left out", (more) => {
  expect(plotted([reading("1 g"), reading("2 g"), reading("9 g", more)])).toEqual([["1 g", "2 g"]]);
});

test.each([
  [["12 to 16 g/dL", ""], { low: 12, high: 16 }],
  [["12.0-16.0", "12.0-16.0"], { low: 12, high: 16 }],
  [["-2 to 2", ""], { low: -2, high: 2 }],
  [["<5", ""], { low: undefined, high: 5 }],
  [["5 g/dL or more", ""], { low: 5, high: undefined }],
  [["12 to 16 g/dL", "13 to 17 g/dL"], undefined],
  [["120 to 160 g/L", ""], undefined],
  [["12 to 16 g/dL for pregnancy", ""], undefined],
  [["16 to 12", ""], undefined],
])("the ranges %j give the band %j", (ranges, ends) => {
  const band = seriesOf(ranges.map((range) => reading("13 g/dL", { range })))[0]?.band;
  expect(band && { low: band.low, high: band.high }).toEqual(ends);
});

test("a reading on the patient's word alone is not plotted among a clinician's", () => {
  const own = [reading("8 U", { status: "unconfirmed" }), reading("9 U", { by_patient: true, status: "preliminary" })];
  expect(plotted([reading("2 U"), reading("1 U", { date: "2025-01-02" }), ...own])).toEqual([["1 U", "2 U"]]);
});
