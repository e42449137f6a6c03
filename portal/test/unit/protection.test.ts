/** What a new version inherits, and what the client sends of it. */

import { fromBase64, fromUtf8, toBase64, toUtf8 } from "@cosmjs/encoding";
import { afterEach, expect, test, vi } from "vitest";
import { inheritance } from "../../src/app/records/parts/inheritance";
import type { Listed, Metadata } from "../../src/app/net/types";
import { categoriesOf, HospitalClient, type Draft } from "../../src/client";

afterEach(() => vi.unstubAllGlobals());

const TEXT = { content_type: "text/plain" };

function inherit(items: Partial<Listed>[], verified?: Metadata, latest = items.length): ReturnType<typeof inheritance> {
  const listed = items.map((item, index) => ({
    document_id: "DOC-1",
    version: index + 1,
    status: "available",
    ...item,
  }));
  const head = {
    id: "DOC-1",
    patient: "p",
    hospital_id: "1",
    latest_version: String(latest),
    author: "d",
    moved_from: "0",
    moved_at_height: "0",
    hidden: false,
  };
  return inheritance(head, new Map(listed.map((item) => [String(item.version), item])), verified);
}

/** A client of a mocked hospital, and the metadata of each write that got there. */
function mocked(info: object, stored = {}): { client: HospitalClient; sent: string[] } {
  const sent: string[] = [];
  vi.stubGlobal("fetch", (url: URL, { method, headers }: RequestInit) => {
    if (url.pathname === "/v1/info") return Response.json(info);
    if (method) sent.push(fromUtf8(fromBase64(new Headers(headers).get("X-Medchain-Metadata") ?? "")));
    const metadata = toBase64(toUtf8(JSON.stringify(stored)));
    return Response.json(
      {},
      { headers: { "X-Medchain-Metadata": metadata, "X-Medchain-Salt": "00", "X-Medchain-Version": "1" } },
    );
  });
  const wallet = { signArbitrary: () => Promise.resolve({ pub_key: { type: "", value: "" }, signature: "" }) };
  return {
    client: new HospitalClient({ url: "http://localhost", chainId: "c", hospitalId: 1, signer: "s", wallet }),
    sent,
  };
}

function draft(more: object): Draft {
  return { content: toUtf8("x"), mode: "bytes", metadata: { contentType: "text/plain", ...more } };
}

test("the hospital's categories come before the written ones, and none is made up", () => {
  expect(categoriesOf({ categories: ["imaging"], metadata: { category: "billing" } })).toEqual(["imaging"]);
  expect(categoriesOf({ categories: [], metadata: { category: " A, b,,a" } })).toEqual(["a", "b"]);
  expect(categoriesOf({ metadata: {} })).toEqual([]);
});

test("protection is inherited past an undelivered version, but not past a hidden or damaged one", () => {
  const first = { categories: ["a", "b"], metadata: { ...TEXT, restricted: true } };
  expect(inherit([first, { status: "awaiting_content" }]).protection).toEqual({ category: "a,b", restricted: true });
  expect(inherit([first, { status: "integrity_violation" }]).protection).toBeUndefined();
  expect(inherit([first], undefined, 2).protection).toBeUndefined();
  expect(inherit([{ ...first, categories: ["(unknown)"] }]).protection).toEqual({ category: "", restricted: true });
});

test("only verified details are inherited, and nothing of a FHIR resource", () => {
  const metadata = { ...TEXT, title: "T", code: "C", resource_hash: "ab", superseded: true };
  expect(inherit([{ metadata }]).details).toEqual({});
  expect(inherit([{ metadata }], metadata).details).toEqual({ title: "T", code: "C" });
});

test("the client sends a hospital of the first release only what it can enforce, byte for byte as before", async () => {
  const { client, sent } = mocked({});
  await expect(client.create("p", draft({ restricted: true }))).rejects.toThrow("must upgrade");
  await expect(client.retract("DOC-1", 2, { reason: "wrong" })).rejects.toThrow("must upgrade");
  await client.create("p", draft({ date: "2026-01-01", title: "T" }));
  expect(sent).toEqual(['{"content_type":"text/plain","title":"T","date":"2026-01-01"}']);
});

test("the client retracts only when told to, and with a reason", async () => {
  const { client, sent } = mocked({ metadata_format: 2 });
  await client.update("DOC-1", 2, draft({ restricted: false, retraction: true, resourceHash: "ab" }));
  await expect(client.retract("DOC-1", 3, { reason: " " })).rejects.toThrow("empty");
  await client.retract("DOC-1", 3, { reason: "wrong", category: "a,b", restricted: true });
  expect(sent).toEqual([
    '{"content_type":"text/plain","restricted":false}',
    '{"content_type":"text/plain; charset=utf-8","title":"Retracted","category":"a,b","restricted":true,"retraction":true}',
  ]);
});

test("a version whose author used the added names for something else still opens", async () => {
  const { client } = mocked({}, { ...TEXT, restricted: "yes", retraction: "no", doc_status: 3 });
  const { restricted, retraction, docStatus } = (await client.read("DOC-1")).metadata;
  expect([restricted, retraction, docStatus]).toEqual([true, undefined, undefined]);
});
