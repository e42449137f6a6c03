/** A hospital's directory: the chain has each name's salted hash, and the hospital the name as it was signed. */

import { base64 } from "@scure/base";
import { isSaltedText } from "./digest";
import { isText, objectOf } from "./shape";
import { signerOf } from "./signature";
import { line, steers } from "./words";

const MAX_NAME_BYTES = 200;

/** One naming, as the chain's REST gives it. */
export interface Naming {
  hospital_id: string;
  index: string;
  /** `doctor:<address>`, `clerk:<address>` or `team:<id>`. */
  subject: string;
  digest: string;
  admin: string;
  time: string;
  /** A doctor's, at that time. */
  position: string;
}

/** A name as its hospital serves it. */
export interface SignedName {
  digest: string;
  name: string;
  salt: string;
  /** The administrator's `PUT_NAME`, as a token. */
  request: string;
}

export const isSignedName = objectOf<SignedName>({ digest: isText, name: isText, salt: isText, request: isText });

/** One that holds an address could pass for somebody else. */
function isFitName(name: string): boolean {
  const isTidy = name !== "" && name === line(name).normalize("NFC") && !steers(name) && !name.includes("\ufffd");
  return isTidy && new TextEncoder().encode(name).length <= MAX_NAME_BYTES && !/medchain1/i.test(name);
}

/** What a token's signer put their own address to. */
function signedPayload(token: string): Record<string, unknown> | undefined {
  const [payload = "", publicKey = "", signature = "", ...more] = token.trim().split(".");
  try {
    const text = new TextDecoder().decode(base64.decode(payload));
    const members = JSON.parse(text) as Record<string, unknown>;
    const signer = signerOf(text, publicKey, signature);
    return signer && signer === members.signer && more.length === 0 ? members : undefined;
  } catch {
    return undefined;
  }
}

/** Whether this is the name that the entry anchors, signed for that subject by the administrator of that time. */
export function isNameOf({ name, salt, request }: SignedName, entry: Naming, chainId: string): boolean {
  if (!isFitName(name) || !isSaltedText(salt, name, entry.digest)) return false;

  const payload = signedPayload(request);
  const owed = {
    operation: "PUT_NAME",
    subject: entry.subject,
    content_hash: entry.digest,
    chain_id: chainId,
    hospital_id: entry.hospital_id,
    signer: entry.admin,
  };
  return Object.entries(owed).every(([member, value]) => payload?.[member] === value);
}
