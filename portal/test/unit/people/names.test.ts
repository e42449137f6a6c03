/** Which names the page believes, and which one an old entry gets. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { hex } from "@scure/base";
import { afterEach, expect, test, vi } from "vitest";
import { Chain } from "../../../src/app/net/chain";
import { labelWords, Names } from "../../../src/app/net/names";
import { localWallet } from "../../../src/app/wallet/local";
import { saltedHash } from "../../../src/client/digest";
import { isNameOf, type Naming, type SignedName } from "../../../src/client/directory";
import { signRequest } from "../../../src/client/request";

const [ADMIN, OTHER] = [localWallet("admin"), localWallet("other")];
const [SALT, SUBJECT] = [new Uint8Array(32).fill(7), "doctor:sample"];

afterEach(() => {
  vi.unstubAllGlobals();
});

async function signed(name: string, hospital_id = "1", subject = SUBJECT, key = ADMIN): Promise<SignedName> {
  const digest = saltedHash(SALT, utf8ToBytes(name));
  const common = { chain_id: "chain", hospital_id, signer: ADMIN.address, sequence: "1", issued_at: "1" };
  const headers = await signRequest(key, { operation: "PUT_NAME", subject, content_hash: digest, ...common });
  return { digest, name, salt: hex.encode(SALT), request: Object.values(headers).join(".") };
}

function entryOf({ digest }: SignedName, more: Partial<Naming> = {}): Naming {
  return {
    hospital_id: "1",
    index: "1",
    subject: SUBJECT,
    digest,
    admin: ADMIN.address,
    time: "100",
    position: "intern",
    ...more,
  };
}

test("a name counts only as its administrator signed it for that subject", async () => {
  const right = await signed("Sample A");
  expect(isNameOf(right, entryOf(right), "chain")).toBe(true);
  expect(isNameOf(right, entryOf(right), "another")).toBe(false);

  const wrong = [
    { ...right, name: "Sample B" },
    { ...right, salt: "no salt" },
    { ...right, request: "no token" },
    await signed("Sample B"),
    await signed("Sample A", "2"),
    await signed("Sample A", "1", "team:1"),
    await signed("Sample A", "1", SUBJECT, OTHER),
  ];
  expect(wrong.filter((one) => isNameOf(one, entryOf(right), "chain"))).toEqual([]);
});

test.each(["", "Sample \u202eA", "Sample MEDCHAIN1abc", "Sample  A"])("%j is no name, even if signed", async (name) => {
  const one = await signed(name);
  expect(isNameOf(one, entryOf(one), "chain")).toBe(false);
});

/** A doctor who moved from hospital 1 to hospital 2 at the time 200, and changed their name. */
async function moved(reachable: string[]): Promise<(time: number) => string | undefined> {
  const [first, second] = [await signed("Sample A"), await signed("Sample B", "2")];
  const namings = {
    entries: [entryOf(second, { hospital_id: "2", time: "200", position: "registrar" }), entryOf(first)],
    hospitals: ["1", "2"].map((id) => ({ id, name: `H${id}`, endpoint: `https://h${id}.example` })),
    doctors: [{ address: "sample", hospital_id: "2", position: "consultant" }],
  };
  vi.stubGlobal("fetch", (url: string) => {
    const { hostname } = new URL(url);
    if (hostname === "chain.example") return Promise.resolve(Response.json(namings));
    const items = [hostname === "h1.example" ? first : second];
    return reachable.includes(hostname) ? Promise.resolve(Response.json({ items })) : Promise.reject(new Error("down"));
  });

  const names = new Names(new Chain("chain", "https://chain.example"));
  expect(names.at(SUBJECT)).toBeUndefined();
  await vi.waitUntil(() => names.revision === reachable.length, { timeout: 30_000, interval: 5 });
  return (time) => {
    const label = names.at(SUBJECT, time);
    return label && labelWords(label);
  };
}

test("an old entry keeps the name and the hospital of its time", async () => {
  expect([50, 199, 200, Infinity].map(await moved(["h1.example", "h2.example"]))).toEqual([
    "Sample A, intern at H1",
    "Sample A, intern at H1",
    "Sample B (formerly Sample A), registrar at H2",
    "Sample B (formerly Sample A), consultant at H2",
  ]);
});

test("an older name does not stand in for one that is withheld", async () => {
  expect([199, 200].map(await moved(["h1.example"]))).toEqual(["Sample A, intern at H1", undefined]);
});
