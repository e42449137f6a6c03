/** The one state of several facts about one thing. */

import type { Section, State } from "../../../client/findings";
import { instant, isBefore } from "./date";
import { greatestBy, groupedBy } from "./order";
import { asOf, sourceKey, type Said } from "./said";

/** Something that happened once, so that two days are two entries. */
export function isEvent(section: Section): boolean {
  return section !== "allergies" && section !== "medications" && section !== "problems";
}

/** Between documents. Within one, two doses are a regimen. */
function dosesDiffer(group: Said[]): boolean {
  const dosed = group.filter(({ fact }) => fact.state === "current" && fact.dose);
  const regimens = groupedBy(dosed, ({ source }) => sourceKey(source)).map((document) =>
    JSON.stringify([...new Set(document.map(({ fact }) => fact.dose.toLowerCase()))].sort()),
  );
  return new Set(regimens).size > 1;
}

export function stateOf(section: Section, group: Said[]): State {
  const datesOf = (state: State): string[] =>
    group.filter(({ fact }) => fact.state === state).map(({ fact }) => asOf(fact));
  const has = (state: State): boolean => group.some(({ fact }) => fact.state === state);
  /** Whether it is certain that the last word was `later`. */
  function follows(later: State, earlier: State): boolean {
    const newest = greatestBy(["", ...datesOf(later)], instant);
    return datesOf(earlier).every((date) => isBefore(date, newest));
  }
  /** One summary lists an old course and its renewal, both as of its own day. */
  function hasRestarted(): boolean {
    const starts = group.filter(({ fact }) => fact.state === "current").map(({ fact }) => fact.date);
    const began = greatestBy(["", ...starts], instant);
    return group.every(({ fact }) => fact.state !== "past" || isBefore(fact.ends, began));
  }
  const [isCurrent, isUnconfirmed, isPast] = [has("current"), has("unconfirmed"), has("past")];

  if (has("negated")) {
    if (group.every(({ fact }) => fact.state === "negated")) return "negated";
    // A drug that was once taken and must not be now, and a suspicion that was then ruled out.
    if (section === "medications" && !isCurrent && !isUnconfirmed && follows("negated", "past")) return "negated";
    if (section === "problems" && !isCurrent && !isPast && follows("negated", "unconfirmed")) return "negated";
    return "conflict";
  }

  if (isEvent(section)) return isPast ? "past" : isCurrent ? "current" : "unconfirmed";

  if (isCurrent) {
    if (section === "medications" && dosesDiffer(group)) return "conflict";
    // A later word that the drug is on hold, or in doubt, must not hide behind the order.
    if (section === "medications" && isUnconfirmed && follows("unconfirmed", "current")) return "unconfirmed";
    if (!isPast || follows("current", "past") || hasRestarted()) return "current";
    // One order's end does not end another, and one source's "inactive" cures no allergy.
    return section === "problems" && follows("past", "current") ? "past" : "conflict";
  }

  if (!isUnconfirmed) return "past";
  return isPast && section !== "allergies" && follows("past", "unconfirmed") ? "past" : "unconfirmed";
}
