/** Signed requests to a hospital (ADR-036). */

import { makeSignDoc, type OfflineAminoSigner, type StdSignature, type StdSignDoc } from "@cosmjs/amino";
import { toBase64, toUtf8 } from "@cosmjs/encoding";
import type { Digests } from "./digest";

/** Keplr's `signArbitrary`. `window.keplr` is one as it is. */
export interface ArbitrarySigner {
  signArbitrary(chainId: string, signer: string, data: string | Uint8Array): Promise<StdSignature>;
}

export type Operation =
  | ({ operation: "CREATE_DOCUMENT"; patient: string } & Digests)
  | ({ operation: "UPDATE_DOCUMENT"; document_id: string; version: string } & Digests)
  | { operation: "READ_DOCUMENT"; document_id: string; version?: string }
  | { operation: "READ_HISTORY"; document_id: string }
  | { operation: "LIST_DOCUMENTS" | "READ_ACCESS_LOG"; patient: string };

export type Payload = Operation & {
  chain_id: string;
  hospital_id: string;
  signer: string;
  sequence: string;
  issued_at: string;
};

let lastSequence = 0;

/** Microseconds of the clock, always growing. The last three digits are random, so that two tabs rarely collide. */
export function nextSequence(): string {
  lastSequence = Math.max(lastSequence + 1, Date.now() * 1000 + Math.floor(Math.random() * 1000));
  return String(lastSequence);
}

export function payloadText(payload: Payload): string {
  return JSON.stringify(payload, Object.keys(payload).sort());
}

/** The headers that authenticate one request. */
export async function signRequest(wallet: ArbitrarySigner, payload: Payload): Promise<Record<string, string>> {
  // Given as text, so that the wallet can show it.
  const text = payloadText(payload);
  const { pub_key, signature } = await wallet.signArbitrary(payload.chain_id, payload.signer, text);
  return {
    "X-Medchain-Payload": toBase64(toUtf8(text)),
    "X-Medchain-Pubkey": pub_key.value as string,
    "X-Medchain-Signature": signature,
  };
}

export function arbitrarySignDoc(signer: string, data: string | Uint8Array): StdSignDoc {
  const value = { signer, data: toBase64(typeof data === "string" ? toUtf8(data) : data) };
  return makeSignDoc([{ type: "sign/MsgSignData", value }], { amount: [], gas: "0" }, "", "", 0, 0);
}

/** Gives `signArbitrary` to a wallet that only signs amino, such as CosmJS's own. */
export function arbitrarySigner(wallet: OfflineAminoSigner): ArbitrarySigner {
  return {
    signArbitrary: async (_chainId, signer, data) =>
      (await wallet.signAmino(signer, arbitrarySignDoc(signer, data))).signature,
  };
}
