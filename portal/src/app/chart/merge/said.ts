/** Facts with who says them. */

import type { Fact, Source } from "../../../client/findings";
import { instant } from "./date";
import { distinctBy, greatestBy, sortedBy, type Key } from "./order";

export interface Said {
  fact: Fact;
  source: Source;
}

/** A longer number is a greater one. */
export function sourceKey({ document_id, version, hospital_id, marks = "" }: Source): Key {
  return [document_id.length, document_id, version, hospital_id, marks];
}

/** Each once, in order. */
export function sourcesOf(said: Said[]): Source[] {
  const sources = said.map(({ source }) => source);
  return sources.length === 1 ? sources : sortedBy(distinctBy(sources, sourceKey), sourceKey);
}

/** The clinicians' facts, and then the patient's own. Each lot is merged alone, so the second changes nothing in the first. */
export function byAuthor(said: Said[]): [Said[], Said[]] {
  return [said.filter(({ source }) => !source.by_patient), said.filter(({ source }) => source.by_patient)];
}

/** The last time at which it is known to have held. */
export function asOf({ date, stated, state, ends }: Fact): string {
  return greatestBy([date, stated, state === "past" ? ends : ""], instant);
}

/** Findings are merged afresh as each hospital answers, so none is changed in place. */
export function amended({ fact, source }: Said, change: Partial<Fact>): Said {
  return { fact: { ...fact, ...change }, source };
}
