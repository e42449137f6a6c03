/** States, statuses and flags. Each is a word first, and a colour only beside that. */

import type { VNode } from "preact";
import type { State } from "../../../client/findings";
import { capitalized } from "../../ui/words";
import type { ListSection } from "../merge/chart";
import type { Entry } from "../merge/lists";
import { warningOf, worthOf, type Reading } from "../merge/results";
import { isEvent } from "../merge/state";

const NEGATIONS: Partial<Record<ListSection, string>> = {
  allergies: "not allergic",
  medications: "not taken, or not to be given",
  problems: "absent",
  procedures: "not done",
  immunizations: "not given",
};

const TONES: Record<State, string> = {
  conflict: "bad",
  current: "",
  unconfirmed: "warn",
  negated: "plain",
  past: "plain",
};

/** The flags that call for no second look. */
const CALM = new Set(["", "normal", "negative", "not detected", "susceptible"]);

export function isFlagged({ flag }: Reading): boolean {
  return flag.split(/[,;] /).some((one) => !CALM.has(one));
}

export function isCritical({ flag }: Reading): boolean {
  return flag.includes("critical");
}

function stateWords(section: ListSection, { state, deniesAll }: Entry): string {
  // Beside "No known allergy", the word "negated" would say the opposite of what is meant.
  if (deniesAll && state === "negated") return "So stated";
  // That an event took place needs no word.
  if (isEvent(section) && state === "past") return "";

  const meaning = state === "negated" && NEGATIONS[section];
  return meaning ? `Negated: ${meaning}` : capitalized(state);
}

export function StateTag({ section, entry }: { section: ListSection; entry: Entry }): VNode | null {
  const words = stateWords(section, entry);
  const tone = section === "medications" && entry.state === "negated" && !entry.deniesAll ? "warn" : TONES[entry.state];
  return words ? <span class={`tag ${tone}`}>{words}</span> : null;
}

/** A value never stands without its status and its flag. */
export function Value({ reading }: { reading: Reading }): VNode {
  const [value, warning, isVoid] = [
    reading.value || "no value",
    warningOf(reading.status),
    worthOf(reading) === "void",
  ];
  const tone = isVoid || !isFlagged(reading) ? "plain" : isCritical(reading) ? "bad" : "warn";
  return (
    <>
      {isVoid ? <s>{value}</s> : <span class="value">{value}</span>}{" "}
      {warning && <span class="tag warn">{capitalized(warning)}</span>}{" "}
      {reading.flag && <span class={`tag ${tone}`}>{capitalized(reading.flag)}</span>}
    </>
  );
}
