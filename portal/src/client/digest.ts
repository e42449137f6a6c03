/** Salted SHA-256 digests of a version's content and metadata. */

import { Sha256 } from "@cosmjs/crypto";
import { toHex } from "@cosmjs/encoding";
import { HashMode as WireHashMode, type Version } from "../generated/medchain/document/v1/document_pb";
import { canonicalize, InvalidJson } from "./canonical";

const SALT_BYTES = 32;

export type HashMode = "bytes" | "json";

/** What an author signs, and the chain anchors, of one version. */
export interface Digests {
  content_hash: string;
  hash_mode: HashMode;
  metadata_hash: string;
}

/** The exact bytes that a version's digests cover. */
export interface Salted {
  salt: Uint8Array;
  content: Uint8Array;
  metadataBytes: Uint8Array;
}

export function randomSalt(): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(SALT_BYTES));
}

/** `SHA-256(salt ‖ bytes)` in lower-case hex. */
export function saltedHash(salt: Uint8Array, bytes: Uint8Array): string {
  if (salt.length !== SALT_BYTES) throw new RangeError(`a salt is ${SALT_BYTES} bytes`);
  return toHex(new Sha256(salt).update(bytes).digest());
}

export function contentHash(salt: Uint8Array, mode: HashMode, content: Uint8Array): string {
  return saltedHash(salt, mode === "json" ? canonicalize(content) : content);
}

export function digests({ salt, content, metadataBytes }: Salted, mode: HashMode): Digests {
  return {
    content_hash: contentHash(salt, mode, content),
    hash_mode: mode,
    metadata_hash: saltedHash(salt, metadataBytes),
  };
}

/** Whether a hospital returned what was anchored. Take the anchor from the chain, never from that hospital. */
export function matchesAnchor(document: Salted, anchor: Version): boolean {
  try {
    const found = digests(document, anchor.hashMode === WireHashMode.JSON ? "json" : "bytes");
    return found.content_hash === anchor.contentHash && found.metadata_hash === anchor.metadataHash;
  } catch (error) {
    if (error instanceof InvalidJson) return false;
    throw error;
  }
}
