/** What a team's grant reaches, and what a doctor may search for. */

import { expect, test } from "vitest";
import { byName, byNumber } from "../../../src/app/doctor/search";
import { reaches, READ } from "../../../src/app/net/coverage";
import type { DocumentHead } from "../../../src/app/net/types";
import { teamsAdmitting } from "../../../src/app/patient/consents";
import { grantFor } from "../chart/world";

test("a team's grant reaches no hidden document, even one that it names", () => {
  const head = { id: "DOC-1", hospital_id: "1", moved_at_height: "0" } as DocumentHead;
  const reached = (team_id: string, hidden: boolean): boolean =>
    reaches({ ...grantFor("document:DOC-1"), team_id }, { ...head, hidden }, READ);

  expect([reached("0", true), reached("3", false), reached("3", true)]).toEqual([true, true, false]);
});

test("no team admits a blocked doctor", () => {
  const members = ["a", "b"].map((doctor) => ({ team_id: "3", doctor, joined_at: "1" }));
  const consents = { grants: [], teamGrants: [], members, blocks: [{ doctor: "b", since: "1" }] };

  expect(["a", "b", "c"].map((doctor) => teamsAdmitting(consents, doctor))).toEqual([["3"], [], []]);
});

test("a search is a whole number, or a name with a date that can be read only one way", () => {
  expect(byNumber("other", "mrn| A-1 ")).toEqual({ system: "mrn", value: "A-1" });
  expect(byName(" Example", "19610309")).toEqual({ family: "Example", born: "1961-03-09" });

  expect(() => byNumber("", "A-1")).toThrow("system");
  expect(() => byNumber("mrn", "-")).toThrow("number");
  expect(() => byName("Example", "09/03/1961")).toThrow("year-month-day");
});
