/** What people show each other: an account's code, a request for access, and a new key's consent. */

import { expect, test } from "vitest";
import { askingLink, parseAsking, type Asking } from "../../src/app/net/asking";
import { localWallet } from "../../src/app/wallet/local";
import { addressFrom, codeOf } from "../../src/client/code";
import { consentingKey, consentToken, parseConsentToken, signConsent } from "../../src/client/consent";

const ADDRESS = "medchain10d07y265gmmuvt4z0w9aw880jnsr700jrm43g9";

test("a code is read however it was typed, and any one slip is caught", () => {
  const code = codeOf(ADDRESS);
  expect(code).toBe("0D07 Y265 GMMU VT4Z 0W9A W880 JNSR 700J RM43 G9");
  for (const typed of [
    code,
    ADDRESS,
    ADDRESS.toUpperCase(),
    ` ${code.replaceAll(" ", "-")}\n`,
    code.replaceAll("0", "O"),
  ])
    expect(addressFrom(typed)).toBe(ADDRESS);

  const slips = [...code.matchAll(/\S/g)].map(({ index }) => `${code.slice(0, index)}Q${code.slice(index + 1)}`);
  for (const typed of [...slips, "", code.slice(1), `${code}Q`]) expect(addressFrom(typed)).toBeUndefined();
});

test.each<Asking>([
  { grantee: { doctor: ADDRESS }, hospitals: ["1", "12"], rights: 2, hours: 24 },
  { grantee: { team: "7" }, hospitals: ["1"], rights: 7, hours: 8760, recovery: "1" },
  { hospitals: [], rights: 0, hours: 0, recovery: "2" },
  { hospitals: [], rights: 0, hours: 0, gateways: "2" },
  { grantee: { team: "7" }, hospitals: ["1"], rights: 2, hours: 1, recovery: "1", gateways: "1" },
])("a request comes out of its link as it went in", (asking) => {
  const link = new URL(askingLink({ home: "https://consortium.example/p/" }, "https://a.example/", ADDRESS, asking));
  expect(link.origin + link.pathname).toBe("https://consortium.example/p/");
  expect(parseAsking(link.hash.split("/")[4] ?? "")).toEqual(asking);
});

test.each([
  "",
  "team=1",
  "gateways=0",
  "gateways=1.2",
  "team=1&at=1&rights=8&hours=1",
  "team=1&at=1&rights=0&hours=1",
  "team=1&at=1&rights=2&hours=8761",
  "team=1&at=1&rights=2&hours=1&hours=2",
  "team=1&at=..&rights=2&hours=1",
  "team=1&at=1&rights=2&hours=1&category=imaging",
  `doctor=${ADDRESS}&team=1&at=1&rights=2&hours=1`,
  `doctor=${ADDRESS.slice(0, -1)}q&at=1&rights=2&hours=1`,
])("the request %j is refused", (segment) => {
  expect(parseAsking(segment)).toBeUndefined();
});

test("a consent holds for one record on one chain, and a damaged token is none", async () => {
  const key = localWallet("new");
  const consent = await signConsent(key, "c-1", ADDRESS);
  const token = consentToken(consent);

  expect(parseConsentToken(`${token.slice(0, 70)}\r\n${token.slice(70)}`)).toEqual(consent);
  expect(parseConsentToken(token.slice(0, -4))).toBeUndefined();
  expect(consentingKey(consent, "c-1", ADDRESS)).toBe(key.address);
  expect(consentingKey(consent, "c-2", ADDRESS)).toBeUndefined();
  expect(consentingKey(consent, "c-1", key.address)).toBeUndefined();
});
