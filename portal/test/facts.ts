/** Made-up facts, and a hospital's signed answer of them. */

import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { hex } from "@scure/base";
import type { Wallet } from "../src/app/wallet/wallet";
import type { FactsDocument } from "../src/client/facts";
import type { Fact, Measurement, Section } from "../src/client/findings";
import { NOBODY } from "../src/client/person";

export function fact(section: Section, name: string, more: Partial<Fact> = {}): Fact {
  const texts = { detail: "", date: "", ends: "", stated: "", identity: "", category: "", dose: "" };
  const measurement: Measurement = { value: "", status: "unknown", flag: "", range: "" };
  const concept = { name, code: null };
  return { section, concept, state: "current", is_withdrawn: false, denies_all: false, measurement, ...texts, ...more };
}

export function result(name: string, date: string, value: string, more: Partial<Measurement> = {}): Fact {
  return fact("results", name, { date, measurement: { value, status: "final", flag: "", range: "", ...more } });
}

/** Version 1 of `DOC-<number>`, at hospital 1. */
export function factsDocument(number: number, facts: Fact[] = [], more: Partial<FactsDocument> = {}): FactsDocument {
  return {
    content_hash: `content ${number}`,
    metadata_hash: `metadata ${number}`,
    title: `Sample ${number}`,
    is_read: true,
    source: { document_id: `DOC-${number}`, version: 1, hospital_id: 1 },
    person: NOBODY,
    gaps: [],
    facts,
    ...more,
  };
}

/** The lines, and a signature over them. */
export async function signedLines(key: Wallet, lines: object[]): Promise<string> {
  const text = lines.map((line) => `${JSON.stringify(line)}\n`).join("");
  const signed = `medchain facts v1: ${hex.encode(sha256(utf8ToBytes(text)))}`;
  const { pub_key, signature } = await key.signArbitrary("", key.address, signed);
  return `${text}${JSON.stringify({ public_key: pub_key.value as string, signature })}\n`;
}
