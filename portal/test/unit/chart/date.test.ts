import { expect, test } from "vitest";
import { instant, isBefore, isSame } from "../../../src/app/chart/merge/date";
import { sortedBy } from "../../../src/app/chart/merge/order";
import { parsePeriod } from "../../../src/app/chart/merge/period";
import { dateWords } from "../../../src/app/chart/view/parts";

const SECOND = 1_000_000_000n;
const DAY = 86_400n * SECOND;

test.each([
  ["2024", 366n * DAY],
  ["2024-02", 29n * DAY],
  ["0019-12", 31n * DAY],
  ["1950-03-02", DAY],
  ["2026-03-02T10:00", 60n * SECOND],
  ["2026-03-02T10:00:00.125-05:00", SECOND / 1000n],
  ["2016-12-31T23:59:60Z", SECOND],
])("%s lasts as long as its last part", (text, length) => {
  const period = parsePeriod(text);
  expect(period && period.end - period.start).toBe(length);
});

test.each([
  ...["", "15/01/2026", "2026-02-30", "2026-13", "2026-01-00", "+026", "0000", "2026-03-02 10:00:00Z", "2026-03-02T10"],
  ...["2026-03-02T25:00:00Z", "2026-03-02T10:00:60Z", "2026-03-02T10:00:00+15:00", "2026-03-02T10:00:00z"],
])("%j is no date", (text) => {
  expect(parsePeriod(text)).toBeUndefined();
});

test("a date is before another only if it surely is", () => {
  expect([isBefore("2018", "2019-01-01"), isBefore("2026-03-02T01:00:00+02:00", "2026-03-01T23:00:00-05:00")]).toEqual([
    true,
    true,
  ]);
  expect([isBefore("2019", "2019-06-01"), isBefore("", "2019"), isBefore("2019", "")]).toEqual([false, false, false]);
  expect(isBefore("2026-03-02T00:30:00+01:00", "2026-03-02")).toBe(false);
  expect(isSame("2026-03-02T00:00+01:00", "2026-03-01T23:00Z")).toBe(true);
  expect(instant("")).toBeLessThan(instant("0001"));
});

test("a date is shown as exactly as it was written, and never on another clock", () => {
  const written = ["", "2019", "2026-03-02T23:30", "2026-03-02T23:30:00Z", "2026-03-02T23:30:00-05:00"];
  expect(written.map(dateWords)).toEqual([
    "undated",
    "2019",
    "2 Mar 2026 23:30",
    "2 Mar 2026 23:30 UTC",
    "2 Mar 2026 23:30 UTC-05:00",
  ]);
});

test("text sorts by code point, as in Rust", () => {
  expect(sortedBy(["😀", "ｚ", "ab", "a", "B"], (text) => [text])).toEqual(["B", "a", "ab", "ｚ", "😀"]);
});
