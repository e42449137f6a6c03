/** Whom the page asks who a patient is, and what it believes of their answers. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { hex } from "@scure/base";
import { afterEach, expect, test, vi } from "vitest";
import { IdentityReader, isSettledFor } from "../../../src/app/identity/reader";
import type { Settings } from "../../../src/app/net/types";
import { Account } from "../../../src/app/net/account";
import { Chain } from "../../../src/app/net/chain";
import { localWallet } from "../../../src/app/wallet/local";
import { saltedHash } from "../../../src/client/digest";
import { parseIdentity } from "../../../src/client/identity";

const SALT = new Uint8Array(32).fill(7);

afterEach(() => {
  vi.unstubAllGlobals();
});

function body(given: string): string {
  return JSON.stringify({ format: 1, given, family: "Example", born: "1961", sex: "", ids: [] });
}

/** A chain and three hospitals behind `fetch`. */
class Desks {
  /** The given name whose hash the chain has, by hospital. */
  anchored: Record<string, string> = { 1: "Sample" };
  /** What a hospital says in its place. */
  claimed: Record<string, string | null> = {};
  allowed = ["1", "2", "3"];
  down: string[] = [];
  readonly asked: string[] = [];
  readonly reader: IdentityReader;

  constructor() {
    vi.stubGlobal("fetch", (url: string) => Promise.resolve().then(() => Response.json(this.serve(new URL(url)))));
    const account = new Account(
      new Chain("chain", "https://chain.example"),
      localWallet("reader"),
      { hospital_id: 1 } as Settings,
      new Map(),
    );
    const rest = { admin: "", service_account: "", status: "STATUS_ACTIVE" };
    account.hospitals = this.allowed.map((id) => ({ id, name: `H${id}`, endpoint: `https://${id}.example`, ...rest }));
    this.reader = new IdentityReader(account, "sample-patient", ["1"]);
  }

  async read(how: "update" | "refresh" = "update"): Promise<string[]> {
    await this.reader[how]();
    return this.reader.whose.answers.map((one) =>
      "identity" in one ? `${one.state} ${one.identity.given}` : one.state,
    );
  }

  private serve({ hostname, pathname, searchParams }: URL): object {
    const host = hostname.replace(".example", "");
    if (this.down.includes(host)) throw new Error("down");
    if (pathname.endsWith("/history"))
      return { entries: Object.keys(this.anchored).map((hospital_id) => ({ change: "CHANGE_ENROLLED", hospital_id })) };
    if (pathname.endsWith("/authorize")) return this.verdict(searchParams.get("hospital_id") ?? "");

    this.asked.push(host);
    const given = { ...this.anchored, ...this.claimed }[host];
    return { signed: given ? { salt: hex.encode(SALT), body: body(given) } : null };
  }

  private verdict(hospital: string): object {
    const given = this.anchored[hospital];
    return {
      decision: this.allowed.includes(hospital) ? "DECISION_ALLOWED" : "DECISION_FORBIDDEN",
      instructions: { identity_hash: given ? saltedHash(SALT, utf8ToBytes(body(given))) : "" },
    };
  }
}

test("only a hospital that has an identity for this reader is asked, and again only once it has changed", async () => {
  const desks = Object.assign(new Desks(), { anchored: { 1: "Sample", 2: "Sample", 3: "" }, allowed: ["1", "3"] });
  expect(isSettledFor("1", desks.reader.whose)).toBe(false);
  expect([await desks.read(), await desks.read()]).toEqual([["proved Sample"], ["proved Sample"]]);
  expect([desks.asked, desks.reader.whose.isWithheld]).toEqual([["1"], true]);

  desks.anchored[1] = "Test";
  expect(await desks.read()).toEqual(["proved Test"]);
});

test.each(["Test", null])("a hospital that says %s in place of what the chain has is not believed", async (claim) => {
  const desks = Object.assign(new Desks(), { claimed: { 1: claim } });
  expect(await desks.read()).toEqual(["rejected"]);
  expect(desks.reader.account.seenAs.size).toBe(0);
});

test("a hospital that was down is asked again only on request", async () => {
  const desks = Object.assign(new Desks(), { down: ["1"] });
  expect(await desks.read()).toEqual(["unavailable"]);
  desks.down = [];
  expect([await desks.read(), await desks.read("refresh")]).toEqual([["unavailable"], ["proved Sample"]]);
});

test("without the chain an identity is unproved, unless it was proved before", async () => {
  const desks = Object.assign(new Desks(), { down: ["chain"] });
  expect(await desks.read()).toEqual(["unproved Sample"]);
  desks.down = [];
  expect(await desks.read()).toEqual(["proved Sample"]);
  desks.down = ["chain"];
  expect(await desks.read()).toEqual(["proved Sample"]);
});

test.each(["null", "{", '{"format":2,"given":"A"}', '{"format":1,"given":"A","died":"2020"}', body("A\u202e")])(
  "%j is no identity",
  (text) => {
    expect(() => parseIdentity(text)).toThrow("form that this program does not know");
  },
);
