/** A hospital's signed reading of a record: JSON Lines of a heading, the documents, and a signature over them all. */

import { sha256 } from "@noble/hashes/sha2.js";
import { hex } from "@scure/base";
import { isFindings, isSource, type Findings } from "./findings";
import { NOBODY } from "./person";
import { either, isCount, isFlag, isText, objectOf, oneOf } from "./shape";
import { signerOf } from "./signature";

const FORMAT = 1;
const NEWLINE = 10;

export interface FactsHeading {
  format: number;
  /** That of the rules by which it was read. */
  rules: number;
  chain_id: string;
  hospital_id: number;
  patient: string;
  reader: string;
  time: number;
  /** That of the chain when the request was allowed. */
  height: number;
  /** The hospital was cut off from the chain. */
  offline: boolean;
  /** Where it began, unless that was at the start of the record. */
  after: string | null;
  /** Where to go on, if the record has more documents than one request reads. */
  next: string | null;
}

interface Described extends Pick<Findings, "source"> {
  content_hash: string;
  metadata_hash: string;
  title: string;
  /** False if the hospital could not get at it. It then has only a gap. */
  is_read: boolean;
}

export type FactsDocument = Described & Findings;

/** One whose signature holds. Its signer, its heading and its documents are still to be compared with the chain. */
export interface SignedFacts {
  heading: FactsHeading;
  documents: FactsDocument[];
  /** It should be the hospital's service account. */
  signer: string;
  /** As they were signed, for `medchain report --check-facts`. */
  bytes: Uint8Array<ArrayBuffer>;
}

export class InvalidFacts extends Error {
  override name = "InvalidFacts";
}

const isHeading = objectOf<FactsHeading>({
  format: isCount,
  rules: isCount,
  chain_id: isText,
  hospital_id: isCount,
  patient: isText,
  reader: isText,
  time: isCount,
  height: isCount,
  offline: isFlag,
  after: either(isText, oneOf([null])),
  next: either(isText, oneOf([null])),
});

const isDescribed = objectOf<Described>({
  source: isSource,
  content_hash: isText,
  metadata_hash: isText,
  title: isText,
  is_read: isFlag,
});

const hasFormat = objectOf<{ format: number }>({ format: isCount });
const isSignature = objectOf<{ public_key: string; signature: string }>({ public_key: isText, signature: isText });

function parseLine(line = ""): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** A newer hospital may know a section or a state that this program does not. That costs one document, not all. */
function parseDocument(line: string): FactsDocument {
  const document = parseLine(line);
  if (!isDescribed(document)) throw new InvalidFacts("its answer has a line that names no document");
  if (isFindings(document)) return document;

  const gaps = ["it was not read: its facts are in a form that this program does not know"];
  return { ...document, is_read: false, person: NOBODY, gaps, facts: [] };
}

/** Reads one answer. It throws `InvalidFacts` unless the signature covers every byte before it. */
export function parseSignedFacts(bytes: Uint8Array<ArrayBuffer>): SignedFacts {
  const signatureStart = bytes.lastIndexOf(NEWLINE, -2) + 1;
  const signed = bytes.subarray(0, signatureStart);
  const [first, ...lines] = new TextDecoder().decode(signed).split("\n").slice(0, -1);

  const heading = parseLine(first);
  if (hasFormat(heading) && heading.format > FORMAT)
    throw new InvalidFacts(`its answer is in format ${heading.format}, which is newer than this program`);

  const last = parseLine(new TextDecoder().decode(bytes.subarray(signatureStart)));
  if (!isSignature(last)) throw new InvalidFacts("its answer ends before its signature");
  const signer = signerOf(`medchain facts v${FORMAT}: ${hex.encode(sha256(signed))}`, last.public_key, last.signature);
  if (!signer) throw new InvalidFacts("its answer does not match its signature");

  if (!isHeading(heading) || heading.format !== FORMAT) throw new InvalidFacts("its answer has no heading");
  return { heading, documents: lines.map(parseDocument), signer, bytes };
}
