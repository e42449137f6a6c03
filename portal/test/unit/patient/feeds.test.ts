/** What a request gives a hospital's gateways. */

import { expect, test, vi } from "vitest";
import type { Asking } from "../../../src/app/net/asking";
import type { Grant } from "../../../src/app/net/types";
import { admitsGateway, allOf, messagesOf, stepsOf, type Choice } from "../../../src/app/patient/ask/answer";
import { feedsOf, offerOf, type Feed } from "../../../src/app/patient/ask/feeds";
import type { Consents } from "../../../src/app/patient/state/consents";
import { address, DOCTOR, GATEWAY, PATIENT, signedInAs } from "./world";

const ASKING: Asking = { grantee: { team: "5" }, hospitals: ["1", "2"], rights: 3, hours: 2, gateways: "1" };
const NOTHING: Consents = { grants: [], teamGrants: [], members: [], blocks: [] };
const YEAR = { scope: "hospital:1", rights: 5, categories: [], expires_at: "31536000" };
const LABORATORY = { categories: ["laboratory"] };

function feeds(choice: Partial<Choice>, held?: Partial<Grant>): Feed[] {
  const grant = { ...YEAR, patient: PATIENT, doctor: GATEWAY, height: "1", expires_at: "9", ...held };
  const consents = { ...NOTHING, grants: held ? [grant] : [] };
  return feedsOf({ hospital: "1", gateways: [GATEWAY] }, { ...allOf(ASKING), ...choice }, consents, 0);
}

test("only the asking hospital's active gateways that are not blocked are offered", () => {
  const account = signedInAs(PATIENT);
  account.teams = [{ id: "5", hospital_id: "1" }];
  account.gateways.push(
    { address: address(5), hospital_id: "1", status: "STATUS_INACTIVE" },
    { address: address(6), hospital_id: "2", status: "STATUS_ACTIVE" },
  );
  const offer = (more: Partial<Asking>, consents = NOTHING): unknown =>
    offerOf(account, consents, { ...ASKING, ...more });

  expect(offer({})).toEqual({ hospital: "1", gateways: [GATEWAY] });
  expect(offer({ grantee: undefined, gateways: "2" })).toEqual({ hospital: "2", gateways: [address(6)] });
  expect(offer({ gateways: undefined })).toBeUndefined();
  for (const more of [{ gateways: "2" }, { grantee: { doctor: DOCTOR }, gateways: "2" }, { recovery: "2" }])
    expect(offer(more)).toMatchObject({ gateways: [], leftOut: "foreign" });

  const blocks = [{ doctor: GATEWAY, since: "1" }];
  expect(offer({}, { ...NOTHING, blocks })).toMatchObject({ gateways: [], leftOut: "blocked" });
  account.hospitals = account.hospitals.map((one) => ({ ...one, status: "STATUS_INACTIVE" }));
  expect(offer({})).toMatchObject({ gateways: [], leftOut: "none" });
});

test("a gateway gets a year of adding and updating at its own hospital, in the ticked categories", () => {
  const sent = (choice: Partial<Choice>): unknown[] =>
    messagesOf(PATIENT, ASKING, { steps: [], feeds: feeds(choice), allowsRecovery: false, recovering: [] }).map(
      ({ amino }): unknown => amino.value,
    );

  expect(sent({ hours: 1, rights: 2, ...LABORATORY })).toEqual([
    { patient: PATIENT, doctor: GATEWAY, ...YEAR, ...LABORATORY },
  ]);
  expect(sent({ allowsGateways: false })).toEqual([]);
});

test.each<[string, Partial<Grant>, Partial<Choice>, Feed["terms"]]>([
  ["a shorter one is prolonged", {}, {}, YEAR],
  ["a longer one stays", { expires_at: "99999999" }, {}, undefined],
  ["a narrowed one stays narrow", { ...LABORATORY, rights: 1 }, {}, { ...YEAR, ...LABORATORY, rights: 1 }],
  ["one wider than the ticks is not prolonged", {}, LABORATORY, undefined],
  ["one for other categories is not prolonged", { categories: ["imaging"] }, LABORATORY, undefined],
  ["unticking leaves it alone", {}, { allowsGateways: false }, undefined],
  ["one only to read counts as none", { rights: 2 }, {}, YEAR],
])("of a gateway's present grant, %s", (_, held, choice, terms) => {
  expect(feeds(choice, held).map((feed) => feed.terms)).toEqual([terms]);
});

test("a team's grant admits its gateway only if it lets the team write at that hospital", () => {
  const admits = (choice: Partial<Choice>, doctor = GATEWAY): boolean =>
    admitsGateway(signedInAs(PATIENT), stepsOf(ASKING, { ...allOf(ASKING), ...choice }, NOTHING, [], 0), [
      { team_id: "5", doctor, joined_at: "1" },
    ]);

  expect(admits({})).toBe(true);
  expect([admits({ rights: 2 }), admits({ hospitals: ["2"] }), admits({}, DOCTOR)]).toEqual([false, false, false]);
});

test("a gateway that was added after signing in gets its name from the directory's answer", async () => {
  const account = signedInAs(PATIENT);
  const gateways = [{ address: address(7), hospital_id: "2", status: "STATUS_ACTIVE" }];
  vi.spyOn(account.chain, "namings").mockResolvedValue({ entries: [], hospitals: [], doctors: [], gateways });
  account.teams = [];

  await new Promise<void>((resolve) => {
    account.names.onChange = resolve;
    account.name(address(7));
  });
  expect(account.name(address(7))).toBe("Hospital systems at South");
});
