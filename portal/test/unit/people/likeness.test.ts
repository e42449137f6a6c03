/** Holds the page's folding and likeness to the Rust crates'. */

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { foldName, foldNumber, foldSystem } from "../../../src/client/fold";
import type { Identity } from "../../../src/client/identity";
import { likeness, type Person } from "../../../src/client/person";

interface Case {
  name: string;
  identity: Identity;
  person: Person;
  likeness: string;
}

const FIXTURE = new URL("../../../../tests/fixtures/chart/likeness.json", import.meta.url);

test.each(JSON.parse(readFileSync(FIXTURE, "utf8")) as Case[])("$name is $likeness", (given) => {
  expect(likeness(given.person, given.identity)).toBe(given.likeness);
});

test.each([
  ["MÜLLER", "mu\u0308ller"],
  ["Muller", "Müller"],
  ["Weiß", "WEISS"],
  ["WEIẞ", "weiss"],
  ["Łukasz  Ø", "lukasz o"],
  ["O’Brien", "o´brien"],
  ["Sample-Example", "sample example"],
  ["İpek Işık", "ipek isik"],
  ["ΟΔΟΣ", "οδός"],
  ["ＡＢＣ", "abc"],
  ["Nguyễn", "nguyen"],
])("%s is the name %s", (one, other) => {
  expect(foldName(one)).toBe(foldName(other));
});

test.each([
  ["Muller", "Miller"],
  ["कमल", "कोमल"],
  ["かき", "かぎ"],
])("%s is not the name %s", (one, other) => {
  expect(foldName(one)).not.toBe(foldName(other));
});

test("a number keeps its zeros and its dots", () => {
  expect([" ab\u00a012–34-5\u200b", "012", "1.2"].map(foldNumber)).toEqual(["ab12345", "012", "1.2"]);
  expect(foldSystem("URN:OID:1.2.3")).toBe(foldSystem("1.2.3"));
});
