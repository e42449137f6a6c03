/** The answer to `READ_DOCUMENTS`: a line of JSON that counts the parts, then for each a line and its content. */

import { fromJson, type JsonValue } from "@bufbuild/protobuf";
import { base64, hex } from "@scure/base";
import { VersionItemSchema, type VersionItem } from "../generated/medchain/service/v1/service_pb";
import type { Salted } from "./digest";

const NEWLINE = 10;

/** One document's newest version, as the hospital returned it. */
export interface DocumentPart {
  item: VersionItem;
  /** Check it with `matchesAnchor`. It is missing after a problem, and if the document needs a read of its own. */
  document?: Salted;
  /** Why it could not be had, as in a refusal. */
  problem?: { code: string; detail: string };
}

export interface DocumentParts {
  /** In no order. */
  parts: DocumentPart[];
  /** Pass it as `after` for the rest. */
  next?: string;
}

interface PartLine {
  item: JsonValue;
  salt: string;
  metadata: string;
  length: number | null;
  problem: DocumentPart["problem"] | null;
}

export function parseDocumentParts(bytes: Uint8Array): DocumentParts {
  let at = 0;
  function take(length: number): Uint8Array {
    if (!(length >= 0 && at + length <= bytes.length)) throw new Error("the hospital's answer broke off");
    at += length;
    return bytes.subarray(at - length, at);
  }

  function line(): unknown {
    const end = bytes.indexOf(NEWLINE, at);
    return JSON.parse(new TextDecoder().decode(take(end < 0 ? Infinity : end + 1 - at)));
  }

  function part(): DocumentPart {
    const { item, salt, metadata, length, problem } = line() as PartLine;
    const described = {
      item: fromJson(VersionItemSchema, item, { ignoreUnknownFields: true }),
      problem: problem ?? undefined,
    };
    if (length === null) return described;
    return {
      ...described,
      document: { salt: hex.decode(salt), metadataBytes: base64.decode(metadata), content: take(length) },
    };
  }

  const { count, next } = line() as { count: number; next: string | null };
  const parts: DocumentPart[] = [];
  while (parts.length < count) parts.push(part());
  return { parts, next: next ?? undefined };
}
