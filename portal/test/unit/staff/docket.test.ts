/** The order of an arbiter's list. */

import { expect, test } from "vitest";
import { inOrder, lastNumber, urgencyOf, type Case } from "../../../src/app/arbiter/docket";
import type { Emergency } from "../../../src/app/net/types";

const WEEK = 7 * 86_400;
const ASKED = { id: "1", filed_at: "100", expires_at: "0", ruling: "RULING_PENDING", ended: false } as Emergency;
const BROKEN = { ...ASKED, expires_at: "500" };

test("a request blocks its doctor only while an approval would let them in", () => {
  expect(urgencyOf(ASKED, "MODE_ARBITER", false, 99 + WEEK)).toBe("blocking");
  expect(urgencyOf(ASKED, "MODE_ARBITER", false, 100 + WEEK)).toBe("past");
  expect(urgencyOf({ ...ASKED, ended: true }, "MODE_ARBITER", false, 200)).toBe("past");
  expect(urgencyOf(ASKED, "MODE_NONE", false, 200)).toBe("forbidden");
});

test("a broken glass is urgent again after a block or a stricter policy", () => {
  expect(urgencyOf(BROKEN, "MODE_BREAK_GLASS", false, 200)).toBe("reading");
  expect(urgencyOf(BROKEN, "MODE_BREAK_GLASS", true, 200)).toBe("blocking");
  expect(urgencyOf(BROKEN, "MODE_ARBITER", false, 200)).toBe("blocking");
  expect(urgencyOf(BROKEN, "MODE_BREAK_GLASS", false, 500)).toBe("past");
});

test("waiting doctors come first, the longest wait at the top", () => {
  const urgencies = { 1: "past", 2: "reading", 9: "blocking", 10: "blocking" };
  const cases = Object.entries(urgencies).map(([id, urgency]) => ({ ...ASKED, id, urgency }) as Case);
  expect(inOrder(cases.toReversed()).map(({ id }) => id)).toEqual(["9", "10", "2", "1"]);
});

test("the last request's number is found in few queries", async () => {
  for (const count of [0, 1, 2, 3, 4, 7, 8, 1_000_000]) {
    let queries = 0;
    expect(await lastNumber((id) => Promise.resolve(++queries > 0 && id <= count))).toBe(count);
    expect(queries).toBeLessThanOrEqual(40);
  }
});
