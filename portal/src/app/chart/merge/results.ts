/** Each test's readings, with the best value first. */

import type { Code, Concept, Fact, Source, Status } from "../../../client/findings";
import { corrected, rank } from "./corrections";
import { day, hasTime, instant, isBefore, isSame } from "./date";
import { greatestBy, groupedBy, isSome, sortedBy, type Key, type Some } from "./order";
import { byAuthor, sourcesOf, type Said } from "./said";
import { first, join, joinSome, labelled } from "../../../client/words";

/** A test that the chain's catalogue names. */
export interface CatalogueEntry extends Code {
  name: string;
}

/** Its own source is the first of `sources`. */
export interface Reading extends Source {
  /** As exact as its source, or empty. */
  date: string;
  value: string;
  status: Status;
  flag: string;
  range: string;
  note: string;
  sources: Source[];
}

/** One type of test. */
export interface Test extends CatalogueEntry {
  /** Why the first reading may not be the whole story. Mostly empty. */
  caution: string;
  history: Some<Reading>;
}

/** From the best on. The latest is the newest of the best that a test has. */
const WORTHS = ["settled", "preliminary", "undated", "unclear", "no value", "patient's own", "void"] as const;
export type Worth = (typeof WORTHS)[number];

export function worthOf({ status, value, date, by_patient }: Reading): Worth {
  if (status === "cancelled" || status === "replaced") return "void";
  if (by_patient) return "patient's own";
  if (status === "unclear") return "unclear";
  if (!value) return "no value";
  if (!date) return "undated";
  return status === "preliminary" ? "preliminary" : "settled";
}

/** Empty for a status that needs no word. */
export function warningOf(status: Status): string {
  return status === "unknown" || status === "final" ? "" : status;
}

/** Such as `6.4 mmol/L [preliminary], high (2026-01-10)`. */
function summary({ value, status, flag, date }: Reading): string {
  const [written, warning] = [first([value, "no value"]), warningOf(status)];
  return `${join([warning ? `${written} [${warning}]` : written, flag], ", ")} (${date ? day(date) : "undated"})`;
}

function repeatKey({ fact: { date, measurement } }: Said): Key {
  return [instant(date), Number(hasTime(date)), measurement.value, rank(measurement.status)];
}

function reading(same: Some<Said>): Reading {
  const [{ fact, source }] = same;
  const all = (part: (fact: Fact) => string): string =>
    join(
      same.map((one) => part(one.fact)),
      "; ",
    );
  return {
    date: fact.date,
    value: fact.measurement.value,
    status: fact.measurement.status,
    flag: all(({ measurement }) => measurement.flag),
    range: all(({ measurement }) => measurement.range),
    note: all(({ detail }) => detail),
    ...source,
    sources: sourcesOf(same),
  };
}

function readings(said: Said[]): Reading[] {
  const standing = corrected(said).filter(({ fact }) => !fact.is_withdrawn);
  const distinct = groupedBy(standing, repeatKey).map((same) => ({
    one: reading(same),
    issued: instant(greatestBy(same, ({ fact }) => instant(fact.stated)).fact.stated),
  }));

  // Of two for one time, the one that was issued later comes first.
  return sortedBy(distinct, ({ one, issued }) => [
    WORTHS.indexOf(worthOf(one)),
    -instant(one.date),
    -rank(one.status),
    -issued,
    Number(hasTime(one.date)),
    one.value,
  ]).map(({ one }) => one);
}

/** Names the readings that may be newer than the first, so that ranking them lower hides none. */
function caution([best, ...others]: Some<Reading>): string {
  const isSimultaneous = ({ date }: Reading): boolean => hasTime(date) && isSame(date, best.date);
  function label(other: Reading): string {
    if (isBefore(best.date, other.date)) return "newer:";
    // Such as two organisms from one culture.
    if (other.document_id === best.document_id && isSame(other.date, best.date)) return "in the same document:";
    return isSimultaneous(other) ? "CONFLICT, for the same time:" : "may be newer:";
  }

  const named = others
    .filter((other) => worthOf(other) !== "void" && !isBefore(other.date, best.date))
    .filter((other) => other.value !== best.value || !isSame(other.date, best.date))
    .filter((other) => !(isSimultaneous(other) && rank(other.status) < rank(best.status)))
    .map((other) => labelled(label(other), summary(other)));
  return joinSome(named, "; ");
}

function testCode({ code, name }: Concept, catalogue: CatalogueEntry[], testsSoFar: number): Code {
  // Two values with no name are not known to be of one test.
  if (!code) return { system: "", code: first([name, `(not named, ${testsSoFar + 1})`]) };

  // A document's own code may lack its system, where the catalogue has it only once.
  const system = code.system || (catalogue.find((entry) => entry.code === code.code)?.system ?? "");
  return { system, code: code.code };
}

function test({ system, code }: Code, said: Said[], catalogue: CatalogueEntry[]): Test | undefined {
  const listed = catalogue.filter((entry) => entry.system === system && entry.code === code).map(({ name }) => name);
  const written = byAuthor(said)
    .flat()
    .map(({ fact }) => fact.concept.name);
  const name = first([...listed, ...written.filter((name) => !name.startsWith(code)), ...written, code]);

  // A clinician's comes before any of the patient's own, unless it is void.
  const history = sortedBy(byAuthor(said).flatMap(readings), (one) => [WORTHS.indexOf(worthOf(one))]);
  return isSome(history) ? { system, code, name, caution: caution(history), history } : undefined;
}

export function mergeResults(said: Said[], catalogue: CatalogueEntry[]): Test[] {
  const byTest = new Map<string, { code: Code; said: Said[] }>();
  for (const one of said) {
    const code = testCode(one.fact.concept, catalogue, byTest.size);
    const key = JSON.stringify(code);
    const group = byTest.get(key) ?? { code, said: [] };
    group.said.push(one);
    byTest.set(key, group);
  }

  const tests = [...byTest.values()].flatMap((group) => test(group.code, group.said, catalogue) ?? []);
  return sortedBy(tests, ({ name, system, code }) => [name.toLowerCase(), system, code]);
}
