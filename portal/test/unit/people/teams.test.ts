/** What a team's grant reaches. */

import { expect, test } from "vitest";
import { reaches, READ } from "../../../src/app/net/coverage";
import type { DocumentHead } from "../../../src/app/net/types";
import { teamsAdmitting } from "../../../src/app/patient/state/consents";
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
