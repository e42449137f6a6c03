/** What a key signs, and whose signature it is. */

import type { StdSignDoc } from "@cosmjs/amino";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { ripemd160 } from "@noble/hashes/legacy.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { base64, bech32 } from "@scure/base";
import { canonicalize } from "./canonical";
import { arbitrarySignDoc } from "./request";

/** Amino JSON is sorted, and escapes three characters as Go does. */
export function signBytes(document: StdSignDoc): Uint8Array {
  const sorted = new TextDecoder().decode(canonicalize(utf8ToBytes(JSON.stringify(document))));
  return utf8ToBytes(sorted.replace(/[&<>]/g, (found) => `\\u00${found.charCodeAt(0).toString(16)}`));
}

export function addressOf(publicKey: Uint8Array): string {
  return bech32.encode("medchain", bech32.toWords(ripemd160(sha256(publicKey))));
}

/** The address that signed `text` by ADR-036, if the signature holds. The key and the signature are in base64. */
export function signerOf(text: string, publicKey: string, signature: string): string | undefined {
  try {
    const key = base64.decode(publicKey);
    const signer = addressOf(key);
    const holds = secp256k1.verify(base64.decode(signature), signBytes(arbitrarySignDoc(signer, text)), key);
    return holds ? signer : undefined;
  } catch {
    return undefined;
  }
}
