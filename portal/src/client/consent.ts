/** A new key's consent to control a record, and the token that carries it to whoever hands the record over. */

import { base64, base64urlnopad } from "@scure/base";
import type { ArbitrarySigner } from "./request";
import { signerOf } from "./signature";

const LABEL = "medchain-recovery-token-v1:";
const [KEY_BYTES, SIGNATURE_BYTES] = [33, 64];

export interface KeyConsent {
  publicKey: Uint8Array;
  signature: Uint8Array;
}

function consentText(chainId: string, patient: string): string {
  return `medchain: control the record of ${patient} on ${chainId}`;
}

export async function signConsent(
  key: ArbitrarySigner & { address: string },
  chainId: string,
  patient: string,
): Promise<KeyConsent> {
  const { pub_key, signature } = await key.signArbitrary(chainId, key.address, consentText(chainId, patient));
  return { publicKey: base64.decode(pub_key.value as string), signature: base64.decode(signature) };
}

/** The new key's address, if it agreed to control this very record. */
export function consentingKey(
  { publicKey, signature }: KeyConsent,
  chainId: string,
  patient: string,
): string | undefined {
  return signerOf(consentText(chainId, patient), base64.encode(publicKey), base64.encode(signature));
}

/** As `medchain patient recovery request` prints it: the protobuf of the two fields. */
export function consentToken({ publicKey, signature }: KeyConsent): string {
  return (
    LABEL + base64urlnopad.encode(Uint8Array.of(0x0a, KEY_BYTES, ...publicKey, 0x12, SIGNATURE_BYTES, ...signature))
  );
}

/** A mail program may have broken it over lines. */
export function parseConsentToken(given: string): KeyConsent | undefined {
  const token = given.replace(/\s/g, "");
  try {
    const bytes = base64urlnopad.decode(token.slice(LABEL.length));
    const consent = { publicKey: bytes.slice(2, 2 + KEY_BYTES), signature: bytes.slice(4 + KEY_BYTES) };
    return consent.signature.length === SIGNATURE_BYTES && consentToken(consent) === token ? consent : undefined;
  } catch {
    return undefined;
  }
}
