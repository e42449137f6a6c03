/** The check of a document against the chain's protobuf anchor. */

import { HashMode, type Version } from "../generated/medchain/document/v1/document_pb";
import { matchesDigests, type Salted } from "./digest";

/** Whether a hospital returned what was anchored. Take the anchor from the chain, never from that hospital. */
export function matchesAnchor(document: Salted, anchor: Version): boolean {
  const hash_mode = anchor.hashMode === HashMode.JSON ? "json" : "bytes";
  return matchesDigests(document, { content_hash: anchor.contentHash, hash_mode, metadata_hash: anchor.metadataHash });
}
