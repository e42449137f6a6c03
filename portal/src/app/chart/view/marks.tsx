/** States, statuses and flags. Each is a word first, and a colour only beside that. */

import type { VNode } from "preact";
import type { Source, State } from "../../../client/findings";
import { text } from "../../text";
import { capitalized, wordFor } from "../../ui/words";
import type { ListSection } from "../merge/chart";
import type { Entry } from "../merge/lists";
import { warningOf, worthOf, type Reading } from "../merge/results";
import { isEvent } from "../merge/state";

/** Among the marks that a hospital signs. */
const PATIENTS_MARK = "added by the patient";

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
  if (deniesAll && state === "negated") return text.chart.soStated;
  // That an event took place needs no word.
  if (isEvent(section) && state === "past") return "";

  return (state === "negated" && wordFor(text.chart.negations, section)) || text.chart.states[state];
}

export function StateTag({ section, entry }: { section: ListSection; entry: Entry }): VNode | null {
  const words = stateWords(section, entry);
  const tone = section === "medications" && entry.state === "negated" && !entry.deniesAll ? "warn" : TONES[entry.state];
  return words ? <span class={`tag ${tone}`}>{words}</span> : null;
}

export function isPatients({ by_patient, marks = "" }: Source): boolean {
  return by_patient === true || marks.includes(PATIENTS_MARK);
}

/** Those that `PatientsTag` does not say. */
export function otherMarks({ marks = "" }: Source): string {
  return marks
    .split(", ")
    .filter((mark) => mark !== PATIENTS_MARK)
    .join(", ");
}

export function PatientsTag(): VNode {
  return (
    <>
      {" "}
      <span class="tag warn">{text.records.marks.byPatient}</span>
    </>
  );
}

function flagWords(flag: string): string {
  return flag.replace(/[^;, ][^;,]*/g, (one) => wordFor(text.chart.flags, one) ?? one);
}

/** A value never stands without its status and its flag. */
export function Value({ reading }: { reading: Reading }): VNode {
  const [value, warning, isVoid] = [
    reading.value || text.chart.results.noValue,
    warningOf(reading.status),
    worthOf(reading) === "void",
  ];
  const tone = isVoid || !isFlagged(reading) ? "plain" : isCritical(reading) ? "bad" : "warn";
  return (
    <>
      {isVoid ? <s>{value}</s> : <span class="value">{value}</span>}{" "}
      {warning && <span class="tag warn">{wordFor(text.chart.statuses, warning) ?? capitalized(warning)}</span>}{" "}
      {reading.flag && <span class={`tag ${tone}`}>{capitalized(flagWords(reading.flag))}</span>}
    </>
  );
}
