/** Which hospitals hold a copy of a record, from the chain alone. `medchain patient copies` has the same rule. */

import type { Chain } from "../net/chain";
import type { Anchor, DocumentHead, HistoryEntry } from "../net/types";

/** What the chain says of one patient. */
export interface Trail {
  documents: Pick<DocumentHead, "id" | "hospital_id" | "moved_from">[];
  versions: Pick<Anchor, "document_id" | "hospital_id" | "record_index">[];
  /** Oldest first. */
  history: Pick<HistoryEntry, "change" | "hospital_id" | "detail">[];
}

/** What one hospital holds. */
export interface Copy {
  hospital: string;
  /** How many documents it serves. */
  documents: number;
  /** It kept documents that have moved on. */
  hasFormerCopy: boolean;
}

const MOVED = "CHANGE_CUSTODY_MOVED";
const ERASED = "CHANGE_ERASED";

/** Every hospital that ever held part of the record, by ID. */
function candidates({ documents, versions, history }: Trail): string[] {
  const moves = history.filter(({ change }) => change === MOVED);
  const ids = new Set([...documents, ...versions, ...moves].map(({ hospital_id }) => hospital_id));
  return [...ids].sort((a, b) => Number(a) - Number(b));
}

function receivedSinceErasure(history: Trail["history"], hospital: string): number {
  const here = history.filter(({ hospital_id }) => hospital_id === hospital);
  return here
    .slice(here.findLastIndex(({ change }) => change === ERASED) + 1)
    .filter(({ change }) => change === MOVED)
    .reduce((sum, { detail }) => sum + Number(detail), 0);
}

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

/** `erasedThrough` gives, by hospital, the last link of the record chain that is erased there. */
export function copiesOf(trail: Trail, erasedThrough: ReadonlyMap<string, number>): Copy[] {
  return candidates(trail)
    .map((hospital) => copyAt(trail, hospital, erasedThrough.get(hospital) ?? 0))
    .filter(({ documents, hasFormerCopy }) => documents > 0 || hasFormerCopy);
}

/** Fails if any query does, since a shorter list would tell the patient that a copy is gone. */
export async function loadCopies(chain: Chain, patient: string): Promise<Copy[]> {
  const [versions, history] = await Promise.all([chain.record(patient), chain.history(patient)]);
  // Asked after the versions, or a document written in between would seem to have moved away.
  const documents = (await chain.documents(patient)).map(({ document }) => document);
  const trail = { documents, versions, history };

  const erasedThrough = new Map<string, number>();
  for (const hospital of candidates(trail)) {
    erasedThrough.set(hospital, Number((await chain.instructions(hospital, patient)).erased_through));
  }
  return copiesOf(trail, erasedThrough);
}
