/** What the staff may type. */

import { expect, test } from "vitest";
import { checkedName, checkedTeamName } from "../../../src/app/admin/changes";
import { askingOf, identityOf, NO_TEAM, type Draft } from "../../../src/app/desk/draft";
import { askingSegment, parseAsking } from "../../../src/app/net/asking";
import { birthFrom } from "../../../src/app/staff/birth";
import { numberFrom } from "../../../src/app/staff/entered";
import { byName } from "../../../src/app/staff/search";

const PERSON = { given: " Sample  Two ", family: "Exa\u0308mple", born: "1961", sex: "", ids: [] };

test("a birth date is taken only where it can be read in one way", () => {
  const taken = ["1961-3-9", "19610309", "9.3.1961", "13/03/1961", "03/13/1961", "3/3/1961", "1961-03", " 1961 "];
  const read = ["03-09", "03-09", "03-09", "03-13", "03-13", "03-03", "03"].map((rest) => `1961-${rest}`);
  expect(taken.map((typed) => birthFrom(typed))).toEqual([...read, "1961"]);

  const refused = {
    "two ways": ["09/03/1961", "9-3-1961"],
    "year-month-day": ["", "61", "9.3.61", "March 1961", "1961-03-09-1", "1961-003"],
    "no such day": ["1961-02-30", "1961-13", "1961-", "13/13/1961"],
    "in the future, or before 1850": ["1849-12-31", "2020-01-03"],
  };
  for (const [words, dates] of Object.entries(refused))
    for (const typed of dates) expect(() => birthFrom(typed, Date.parse("2020-01-01")), typed).toThrow(words);
});

test("a search is a whole number, or a name with a date", () => {
  expect(numberFrom("other", "mrn| A-1 ")).toEqual({ system: "mrn", value: "A-1" });
  expect(byName(" Example", "19610309")).toEqual({ family: "Example", born: "1961-03-09" });

  expect(() => numberFrom("", "A-1")).toThrow("system");
  expect(() => numberFrom("mrn", "-")).toThrow("number");
  expect(() => byName("Example", "09/03/1961")).toThrow("year-month-day");
});

test("an identity is tidied as the hospital tidies it", () => {
  const ids = [
    { system: "mrn", value: "12-3" },
    { system: "MRN", value: "1 23" },
    { system: "unused", value: " " },
  ];
  expect(identityOf({ ...PERSON, ids })).toEqual({ ...PERSON, given: "Sample Two", family: "Exämple", ids: [ids[0]] });

  expect(() => identityOf({ ...PERSON, given: " ", family: "-" })).toThrow("One is enough");
  expect(() => identityOf({ ...PERSON, given: "A\u202e" })).toThrow("“Given name” holds a character");
  expect(() => identityOf({ ...PERSON, family: "ä".repeat(101) })).toThrow("too long");
});

test("a desk's request holds only what it asks for, in a form that the patient's page reads", () => {
  const draft: Draft = {
    ...PERSON,
    code: "",
    team: NO_TEAM,
    terms: { rights: 0, hours: 24 },
    asksRecovery: true,
    asksGateways: false,
  };
  const onlyRecovery = askingOf(draft, "1", ["1"]);
  expect(onlyRecovery && parseAsking(askingSegment(onlyRecovery))).toEqual({
    hospitals: [],
    rights: 0,
    hours: 0,
    recovery: "1",
  });

  const onlyGateways = askingOf({ ...draft, asksRecovery: false, asksGateways: true }, "1", ["1"]);
  expect(onlyGateways && askingSegment(onlyGateways)).toBe("gateways=1");

  expect(askingOf({ ...draft, asksRecovery: false }, "1", ["1"])).toBeUndefined();
  expect(() => askingOf({ ...draft, team: "3" }, "1", ["1"])).toThrow("at least one right");
});

test("a name cannot pass for an address, a number or another team", () => {
  expect(checkedTeamName(" Ward  2/3 ", ["Ward 2"])).toBe("Ward 2/3");

  expect(() => checkedName("Dr MedChain1abc")).toThrow("no code");
  expect(() => checkedTeamName("night-WARD", ["Night ward"])).toThrow("already");
  for (const name of ["team:4", "2 /Night"]) expect(() => checkedTeamName(name, [])).toThrow("number");
});
