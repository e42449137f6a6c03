/** What agreeing to a request sends. */

import { expect, test } from "vitest";
import { askingLink, type Asking } from "../../../src/app/net/asking";
import type { DocumentHead, Grant } from "../../../src/app/net/types";
import { allOf, messagesOf, obstacleTo, stepsOf, type Choice, type Step } from "../../../src/app/patient/ask/answer";
import { requestIn } from "../../../src/app/patient/ask/link";
import type { Consents } from "../../../src/app/patient/state/consents";
import { CARER, DOCTOR, GATEWAY, PATIENT, signedInAs } from "./world";

const ASKING: Asking = { grantee: { doctor: DOCTOR }, hospitals: ["1"], rights: 3, hours: 2, recovery: "1" };
const NOTHING: Consents = { grants: [], teamGrants: [], members: [], blocks: [] };
const ASKED = { scope: "hospital:1", rights: 3, categories: [], expires_at: "7200" };

function steps(choice: Partial<Choice>, held?: Partial<Grant>, documents: DocumentHead[] = []): Step[] {
  const grants = held ? [{ ...ASKED, patient: PATIENT, doctor: DOCTOR, height: "1", ...held }] : [];
  return stepsOf(ASKING, { ...allOf(ASKING), ...choice }, { ...NOTHING, grants }, documents, 0);
}

test("no choice widens a request", () => {
  expect(steps({ rights: 7, hours: 99, hospitals: ["1", "2"] }).map(({ terms }) => terms)).toEqual([ASKED]);
  expect(steps({ rights: 4 })).toEqual([]);
});

test.each<[string, Partial<Grant>, Partial<Choice>, Partial<Step>]>([
  ["a smaller one is replaced", { rights: 2, categories: ["imaging"] }, {}, { wouldLose: false, isKept: false }],
  ["a longer one stays", { expires_at: "9000" }, {}, { wouldLose: true, isKept: true }],
  ["a wider one stays", {}, { categories: ["imaging"] }, { wouldLose: true, isKept: true }],
  ["the patient may give it up", { rights: 7 }, { keeps: { "hospital:1": false } }, { wouldLose: true, isKept: false }],
  ["a different one's loss is told", { rights: 2, expires_at: "9000" }, {}, { wouldLose: true, isKept: false }],
  ["another hospital's is untouched", { scope: "hospital:2", rights: 7 }, {}, { held: undefined, isKept: false }],
])("of a present grant, %s", (_, held, choice, expected) => {
  expect(steps(choice, held)).toMatchObject([expected]);
});

test("leave to recover is added to the other hospitals'", () => {
  const sent = (recovering: string[], allowsRecovery = true): unknown[] =>
    messagesOf(PATIENT, ASKING, { steps: steps({}, { rights: 7 }), feeds: [], allowsRecovery, recovering }).map(
      ({ amino }): unknown => amino.value,
    );
  expect(sent(["2"])).toEqual([{ patient: PATIENT, hospital_ids: ["2", "1"] }]);
  expect(sent(["1", "2"])).toEqual([]);
  expect(sent(["2"], false)).toEqual([]);
});

test("a request that names nobody who can be let in is refused", () => {
  const account = signedInAs(PATIENT);
  const why = (more: Partial<Asking>, consents = NOTHING): string | undefined =>
    obstacleTo(account, consents, { ...ASKING, ...more });

  expect(why({})).toBeUndefined();
  expect(why({ grantee: { doctor: CARER } })).toContain("no doctor in this network");
  expect(why({}, { ...NOTHING, blocks: [{ doctor: DOCTOR, since: "1" }] })).toContain("is blocked");
  expect(why({ hospitals: ["1", "3"] })).toContain("names a hospital");
  expect(why({ gateways: "3" })).toContain("names a hospital");
  expect(why({ grantee: { doctor: GATEWAY } })).toContain("no doctor in this network");
  expect(why({ recovery: "3" })).toContain("names a hospital");
  expect(why({ grantee: { team: "1" } })).toContain("once the network has been upgraded");

  account.doctors = account.doctors.map((one) => ({ ...one, status: "STATUS_INACTIVE" }));
  expect(why({})).toContain("no longer works");
  account.teams = [];
  expect(why({ grantee: { team: "1" } })).toContain("a team that is not in this network");
});

test("of a scanned link, only the fragment is taken", () => {
  const link = askingLink({}, "https://elsewhere.invalid/page", PATIENT, ASKING);
  expect(requestIn(` ${link}\n`)).toBe(`#/record/${PATIENT}/ask/doctor=${DOCTOR}&at=1&rights=3&hours=2&recovery=1`);
  for (const other of [PATIENT, "https://elsewhere.invalid/", `${link}/more`, link.slice(0, -3)])
    expect(() => requestIn(other)).toThrow("no request");
});

test("a longer grant is not kept unasked if documents have moved in since", () => {
  const movedTo = (hospital_id: string, moved_at_height: string): Step | undefined =>
    steps({}, { expires_at: "99999" }, [{ hospital_id, moved_at_height } as DocumentHead])[0];

  expect(movedTo("1", "2")).toMatchObject({ missesMoved: true, isKept: false });
  for (const step of [movedTo("1", "0"), movedTo("2", "2")])
    expect(step).toMatchObject({ missesMoved: false, isKept: true });
});
