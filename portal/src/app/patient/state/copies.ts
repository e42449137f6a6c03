/** Which hospitals hold a copy of a record, from the chain alone. `medchain patient copies` has the same rule. */

import type { Chain } from "../../net/chain";
import type { Anchor, DocumentHead, HistoryEntry, Instructions } from "../../net/types";

/** What the chain says of one patient. */
export interface Trail {
  documents: Pick<DocumentHead, "id" | "hospital_id" | "moved_from">[];
  versions: Pick<Anchor, "document_id" | "hospital_id" | "record_index">[];
  /** Oldest first. */
  history: Pick<HistoryEntry, "change" | "hospital_id" | "detail">[];
}

/** The documents that one hospital holds. */
interface Copy {
  hospital: string;
  /** How many documents it serves. */
  documents: number;
  /** It kept documents that have moved on. */
  hasFormerCopy: boolean;
}

export interface Holding extends Copy {
  hasIdentity: boolean;
}

export type Told = Pick<Instructions, "erased_through" | "identity_hash">;

const ENROLLED = "CHANGE_ENROLLED";
const MOVED = "CHANGE_CUSTODY_MOVED";
const ERASED = "CHANGE_ERASED";

/** Every hospital that ever held part of the record, by ID. */
export function everHeldBy({ documents, versions, history }: Trail): string[] {
  const arrivals = history.filter(({ change }) => change === MOVED || change === ENROLLED);
  const ids = new Set([...documents, ...versions, ...arrivals].map(({ hospital_id }) => hospital_id));
  return [...ids].sort((a, b) => Number(a) - Number(b));
}

function receivedSinceErasure(history: Trail["history"], hospital: string): number {
  const here = history.filter(({ hospital_id }) => hospital_id === hospital);
  return here
    .slice(here.findLastIndex(({ change }) => change === ERASED) + 1)
    .filter(({ change }) => change === MOVED)
    .reduce((sum, { detail }) => sum + Number(detail), 0);
}

/** `erasedThrough` is the last link of the record chain that is erased there. */
function copyAt({ documents, versions, history }: Trail, hospital: string, erasedThrough: number): Copy {
  const unerased = versions.filter(({ record_index }) => Number(record_index) > erasedThrough);
  const unerasedIds = new Set(unerased.map(({ document_id }) => document_id));
  const served = documents.filter(({ id, hospital_id }) => hospital_id === hospital && unerasedIds.has(id));

  const servedIds = new Set(served.map(({ id }) => id));
  const wroteOneThatLeft = unerased.some(
    ({ document_id, hospital_id }) => hospital_id === hospital && !servedIds.has(document_id),
  );

  // A move's entry names no document, so only the counts show that one passed through.
  const stayed = served.filter(({ moved_from }) => moved_from !== "0").length;
  const receivedOneThatLeft = receivedSinceErasure(history, hospital) > stayed;

  return { hospital, documents: served.length, hasFormerCopy: wroteOneThatLeft || receivedOneThatLeft };
}

/** `instructions` is by hospital. */
export function holdingsOf(trail: Trail, instructions: ReadonlyMap<string, Told>): Holding[] {
  const holdingAt = (hospital: string): Holding => {
    const { erased_through = "0", identity_hash } = instructions.get(hospital) ?? {};
    return { ...copyAt(trail, hospital, Number(erased_through)), hasIdentity: Boolean(identity_hash) };
  };
  return everHeldBy(trail)
    .map(holdingAt)
    .filter(({ documents, hasFormerCopy, hasIdentity }) => documents > 0 || hasFormerCopy || hasIdentity);
}

/** Fails if any query does, since a shorter list would tell the patient that a copy is gone. */
export async function loadHoldings(chain: Chain, patient: string): Promise<Holding[]> {
  const [versions, history] = await Promise.all([chain.record(patient), chain.history(patient)]);
  // Asked after the versions, or a document written in between would seem to have moved away.
  const documents = (await chain.documents(patient)).map(({ document }) => document);
  const trail = { documents, versions, history };

  const instructions = new Map<string, Told>();
  for (const hospital of everHeldBy(trail)) instructions.set(hospital, await chain.instructions(hospital, patient));
  return holdingsOf(trail, instructions);
}
