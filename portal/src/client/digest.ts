/** Salted SHA-256 digests of a version's content and metadata. */

import { sha256 } from "@noble/hashes/sha2.js";
import { hex } from "@scure/base";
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
  return hex.encode(sha256.create().update(salt).update(bytes).digest());
}

/** For a salt in hex that another party gave, and that may be none. */
export function isSaltedText(salt: string, text: string, hash: string): boolean {
  return /^[\da-f]{64}$/.test(salt) && saltedHash(hex.decode(salt), new TextEncoder().encode(text)) === hash;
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

export function matchesDigests(document: Salted, anchored: Digests): boolean {
  try {
    const found = digests(document, anchored.hash_mode);
    return found.content_hash === anchored.content_hash && found.metadata_hash === anchored.metadata_hash;
  } catch (error) {
    if (error instanceof InvalidJson) return false;
    throw error;
  }
}
