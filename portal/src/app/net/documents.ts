/** Reads a document and checks it against the chain; writes one. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { base64, hex } from "@scure/base";
import { digests, matchesDigests, type HashMode } from "../../client/digest";
import { metadataMembers, needsMetadataFormat } from "../../client/metadata";
import { text } from "../text";
import type { Account } from "./account";
import { Failure, Refusal } from "./failure";
import type { Anchor, DocumentHead, Listed, Metadata } from "./types";

/** A document is held whole, since none of it may be shown before all of it is hashed. */
export const MAX_MIB = 100;

export interface Verified {
  content: Uint8Array<ArrayBuffer>;
  metadata: Metadata;
  offline: boolean;
  /** A later version retracted this one. */
  retracted: boolean;
}

/** The versions that a hospital shows this reader, by number. */
export type Described = Map<string, Listed>;

export interface Draft {
  content: Uint8Array<ArrayBuffer>;
  mode: HashMode;
  metadata: Metadata;
  salt: Uint8Array;
}

export async function readHistory(account: Account, { id, hospital_id }: DocumentHead): Promise<Described> {
  const items = await account
    .at(hospital_id)
    .readAll<Listed>(`/documents/${id}/history`, { operation: "READ_HISTORY", document_id: id });
  return new Map(items.map((item) => [String(item.version), item]));
}

/** Undefined unless it and the content are those of the anchor. A header that cannot be decoded is not. */
function anchoredMetadata(headers: Headers, content: Uint8Array, anchor: Anchor): Uint8Array | undefined {
  try {
    const salt = hex.decode(headers.get("X-Medchain-Salt") ?? "");
    const metadataBytes = base64.decode(headers.get("X-Medchain-Metadata") ?? "");
    const hash_mode = anchor.hash_mode === "HASH_MODE_JSON" ? "json" : "bytes";
    return matchesDigests({ salt, content, metadataBytes }, { ...anchor, hash_mode }) ? metadataBytes : undefined;
  } catch {
    return undefined;
  }
}

/** Throws unless the content and the metadata are those of the anchor. */
export async function readVerified(
  account: Account,
  { id, hospital_id }: DocumentHead,
  anchor: Anchor,
): Promise<Verified> {
  const { version } = anchor;
  const response = await account
    .at(hospital_id)
    .read(`/documents/${id}?version=${version}`, { operation: "READ_DOCUMENT", document_id: id, version });
  if (Number(response.headers.get("Content-Length")) > MAX_MIB * 2 ** 20) {
    await response.body?.cancel();
    throw new Failure(text.records.viewer.tooLarge(MAX_MIB));
  }
  const content = new Uint8Array(await response.arrayBuffer());
  const metadataBytes = anchoredMetadata(response.headers, content, anchor);
  if (!metadataBytes) {
    const { failed, mismatch } = text.records.viewer;
    throw new Failure(failed, mismatch(id, version, anchor.height));
  }

  return {
    content,
    metadata: metadataMembers(metadataBytes) as Metadata,
    offline: response.headers.has("X-Medchain-Offline"),
    retracted: response.headers.has("X-Medchain-Retracted"),
  };
}

/** The hospital's own advice for this refusal is for programmers. */
function inFormsWords(error: unknown): never {
  const isLifting = error instanceof Refusal && error.said.startsWith("the document is restricted");
  throw isLifting ? new Failure(text.records.protection.staysRestricted, error.details) : error;
}

/** A new document, or the next version of `earlier`. Returns the outcome in words. */
export async function store(
  account: Account,
  hospital: string,
  patient: string,
  draft: Draft,
  earlier?: DocumentHead,
): Promise<string> {
  const { content, salt, metadata, mode } = draft;
  const metadataBytes = utf8ToBytes(JSON.stringify(metadata));
  const hashes = digests({ salt, content, metadataBytes }, mode);
  const headers = { "Content-Type": metadata.content_type, "X-Medchain-Metadata": base64.encode(metadataBytes) };
  const link = account.at(hospital);
  if (needsMetadataFormat(metadata) || metadata.by_patient) await link.requireMetadataFormat();
  const response = await (
    earlier
      ? link.write(
          "PUT",
          `/documents/${earlier.id}`,
          {
            operation: "UPDATE_DOCUMENT",
            document_id: earlier.id,
            version: String(Number(earlier.latest_version) + 1),
            ...hashes,
          },
          salt,
          content,
          headers,
        )
      : link.write("POST", "/documents", { operation: "CREATE_DOCUMENT", patient, ...hashes }, salt, content, headers)
  ).catch(inFormsWords);
  if (response.status === 202) return text.records.filing.held;

  const written = (await response.json()) as { document_id: string; version: number; height: number };
  await account.chain.reach(written.height);
  for (const listener of account.onAnchored) listener();
  return text.records.filing.stored(written.document_id, written.version);
}
