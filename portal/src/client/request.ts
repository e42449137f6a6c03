/** Signed requests to a hospital (ADR-036). */

import type { OfflineAminoSigner, StdSignature, StdSignDoc } from "@cosmjs/amino";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { base64 } from "@scure/base";
import type { Digests } from "./digest";

/** Keplr's `signArbitrary`. `window.keplr` is one as it is. */
export interface ArbitrarySigner {
  signArbitrary(chainId: string, signer: string, data: string | Uint8Array): Promise<StdSignature>;
}

export type Operation =
  | ({ operation: "CREATE_DOCUMENT"; patient: string } & Digests)
  | ({ operation: "UPDATE_DOCUMENT"; document_id: string; version: string } & Digests)
  | { operation: "READ_DOCUMENT"; document_id: string; version?: string }
  | { operation: "READ_HISTORY" | "READ_PROTECTION"; document_id: string }
  | {
      operation: "LIST_DOCUMENTS" | "READ_DOCUMENTS" | "READ_FACTS" | "READ_ACCESS_LOG" | "READ_PREFERENCES";
      patient: string;
    }
  | { operation: "SET_PREFERENCES"; patient: string; version: string; content_hash: string }
  | { operation: "ERASE_RECORD"; patient: string; version: string; record_length: string }
  | { operation: "GIVE_REASON" | "READ_REASON"; patient: string; emergency_id: string }
  | { operation: "READ_IDENTITY"; patient: string }
  | {
      operation: "ENROL_PATIENT";
      patient: string;
      version: string;
      content_hash: string;
      replaces?: string;
      keeps_numbers?: string;
    }
  | { operation: "FIND_PATIENT" | "MATCH_PATIENT"; content_hash: string }
  | { operation: "PUT_NAME"; subject: string; content_hash: string }
  | { operation: "OPEN_SESSION"; session_key: string; expires_at: string };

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
    "X-Medchain-Payload": base64.encode(utf8ToBytes(text)),
    "X-Medchain-Pubkey": pub_key.value as string,
    "X-Medchain-Signature": signature,
  };
}

export function arbitrarySignDoc(signer: string, data: string | Uint8Array): StdSignDoc {
  const value = { signer, data: base64.encode(typeof data === "string" ? utf8ToBytes(data) : data) };
  return {
    chain_id: "",
    account_number: "0",
    sequence: "0",
    fee: { amount: [], gas: "0" },
    msgs: [{ type: "sign/MsgSignData", value }],
    memo: "",
  };
}

/** Gives `signArbitrary` to a wallet that only signs amino, such as CosmJS's own. */
export function arbitrarySigner(wallet: OfflineAminoSigner): ArbitrarySigner {
  return {
    signArbitrary: async (_chainId, signer, data) =>
      (await wallet.signAmino(signer, arbitrarySignDoc(signer, data))).signature,
  };
}
