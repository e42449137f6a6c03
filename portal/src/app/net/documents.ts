/** Reads a document and checks it against the chain; writes one. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { base64, hex } from "@scure/base";
import { digests, matchesDigests, type HashMode } from "../../client/digest";
import { metadataMembers, needsMetadataFormat } from "../../client/metadata";
import type { Account } from "./account";
import type { Anchor, DocumentHead, Listed, Metadata } from "./types";

/** A document is held whole, since none of it may be shown before all of it is hashed. */
export const MAX_BYTES = 100 * 2 ** 20;
export const TOO_LARGE = `The portal holds documents of up to ${MAX_BYTES / 2 ** 20} MiB. For this one, use the medchain command.`;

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
  if (Number(response.headers.get("Content-Length")) > MAX_BYTES) {
    await response.body?.cancel();
    throw new Error(TOO_LARGE);
  }
  const content = new Uint8Array(await response.arrayBuffer());
  const salt = hex.decode(response.headers.get("X-Medchain-Salt") ?? "");
  const metadataBytes = base64.decode(response.headers.get("X-Medchain-Metadata") ?? "");
  const hash_mode = anchor.hash_mode === "HASH_MODE_JSON" ? "json" : "bytes";
  if (!matchesDigests({ salt, content, metadataBytes }, { ...anchor, hash_mode })) {
    throw new Error(
      "Verification failed. What the hospital sent is not what the author anchored on the chain, so it is not shown. Tell the hospital.",
    );
  }
  return {
    content,
    metadata: metadataMembers(metadataBytes) as Metadata,
    offline: response.headers.has("X-Medchain-Offline"),
    retracted: response.headers.has("X-Medchain-Retracted"),
  };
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
  if (needsMetadataFormat(metadata)) await link.requireMetadataFormat();
  const response = await (earlier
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
    : link.write("POST", "/documents", { operation: "CREATE_DOCUMENT", patient, ...hashes }, salt, content, headers));
  if (response.status === 202)
    return "The hospital is cut off from the chain. It holds the document, and will anchor it when it is back.";
  const written = (await response.json()) as { document_id: string; version: number; height: number };
  await account.chain.reach(written.height);
  for (const listener of account.onAnchored) listener();
  return `Stored as ${written.document_id}, version ${written.version}, and anchored on the chain.`;
}
