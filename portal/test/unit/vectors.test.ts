import { readdirSync, readFileSync } from "node:fs";
import { Secp256k1HdWallet, serializeSignDoc } from "@cosmjs/amino";
import { fromHex, fromUtf8, toUtf8 } from "@cosmjs/encoding";
import { afterEach, expect, test, vi } from "vitest";
import {
  ADDRESS_PREFIX,
  arbitrarySignDoc,
  arbitrarySigner,
  canonicalize,
  contentHash,
  HospitalClient,
} from "../../src/client";
import { sharedPath } from "./shared";

interface DigestVectors {
  salt: string;
  cases: { input: string; canonical: string; content_hash: string }[];
}

interface RequestVector {
  mnemonic: string;
  address: string;
  body: string;
  payload: string;
  sign_doc: string;
  headers: { "X-Medchain-Salt": string; "Content-Type": string };
}

afterEach(() => {
  vi.restoreAllMocks();
});

test("json-digests.json", (context) => {
  const path = sharedPath(context, "vectors/json-digests.json");
  const { salt, cases } = JSON.parse(readFileSync(path, "utf8")) as DigestVectors;
  expect(cases).not.toHaveLength(0);
  for (const { input, canonical, content_hash } of cases) {
    expect(canonicalize(toUtf8(input))).toEqual(toUtf8(canonical));
    expect(contentHash(fromHex(salt), "json", toUtf8(input))).toBe(content_hash);
  }
});

test("signed-request.json is what the client sends", async (context) => {
  const vector = JSON.parse(readFileSync(sharedPath(context, "vectors/signed-request.json"), "utf8")) as RequestVector;
  const payload = JSON.parse(vector.payload) as Record<"chain_id" | "hospital_id" | "patient" | "issued_at", string>;
  expect(serializeSignDoc(arbitrarySignDoc(vector.address, vector.payload))).toEqual(toUtf8(vector.sign_doc));

  const wallet = arbitrarySigner(await Secp256k1HdWallet.fromMnemonic(vector.mnemonic, { prefix: ADDRESS_PREFIX }));
  vi.spyOn(Date, "now").mockReturnValue(Number(payload.issued_at) * 1000);
  vi.spyOn(Math, "random").mockReturnValue(0);
  const fetched = vi.spyOn(globalThis, "fetch").mockResolvedValue(new Response("{}", { status: 201 }));
  const target = {
    url: "https://hospital.example/",
    chainId: payload.chain_id,
    hospitalId: BigInt(payload.hospital_id),
  };
  await new HospitalClient({ ...target, signer: vector.address, wallet }).create(payload.patient, {
    content: toUtf8(vector.body),
    mode: "json",
    metadata: { contentType: vector.headers["Content-Type"] },
    salt: fromHex(vector.headers["X-Medchain-Salt"]),
  });

  const [url, init] = fetched.mock.lastCall ?? [];
  expect(url).toEqual(new URL("https://hospital.example/v1/documents"));
  expect([...new Headers(init?.headers)]).toEqual([...new Headers(vector.headers)]);
  expect(init?.body).toEqual(toUtf8(vector.body));
});

test("RFC 8785's samples, but for the spelling of numbers", (context) => {
  const folder = sharedPath(context, "data/jcs");
  const token = /"(?:[^"\\]|\\.)*"|(-?\d[\d.eE+-]*)/g;
  const numbers = (json: string): string[] => [...json.matchAll(token)].flatMap((match) => match[1] ?? []).sort();
  const respell = (json: string): string =>
    json.replace(token, (all, number?: string) => (number ? String(Number(number)) : all));
  const names = readdirSync(`${folder}/input`);
  expect(names).not.toHaveLength(0);
  for (const name of names) {
    const input = readFileSync(`${folder}/input/${name}`);
    const ours = fromUtf8(canonicalize(input));
    expect(respell(ours), name).toBe(readFileSync(`${folder}/output/${name}`, "utf8"));
    expect(numbers(ours), name).toEqual(numbers(input.toString()));
  }
});
