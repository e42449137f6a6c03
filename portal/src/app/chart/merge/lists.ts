/** Every section but the results. Repeats become one entry, and so does a contradiction. */

import { STATES, type Section, type Source, type State } from "../../../client/findings";
import { day, instant, isBefore } from "./date";
import { distinctBy, greatestBy, groupedBy, sortedBy, type Some } from "./order";
import { amended, asOf, sourcesOf, type Said } from "./said";
import { isEvent, stateOf } from "./state";
import { first, join, labelled, mentions } from "./words";

const UNNAMED = "(not named)";

export interface Entry {
  name: string;
  state: State;
  /** One line. */
  detail: string;
  /** As exact as its source, or empty. */
  date: string;
  sources: Source[];
  /** It stands for "none known", and names nothing. The crate keeps this out of its JSON. */
  deniesAll: boolean;
}

function endedIfOver(one: Said, today: string): Said {
  return one.fact.state === "current" && isBefore(one.fact.ends, today) ? amended(one, { state: "past" }) : one;
}

/** What was entered in error says nothing by itself. Beside the entry that it withdraws, it contradicts it. */
function withoutLoneWithdrawals(said: Said[]): Said[] {
  const identified = said.filter(({ fact }) => !fact.is_withdrawn && fact.identity);
  const standing = new Map(identified.map(({ fact }) => [fact.identity, fact]));

  return said.flatMap((one) => {
    if (!one.fact.is_withdrawn) return one;
    const withdrawn = standing.get(one.fact.identity);
    if (!withdrawn) return [];
    return amended(one, {
      concept: withdrawn.concept,
      date: withdrawn.date,
      state: "negated",
      detail: "entered in error",
    });
  });
}

/** Facts belong together if they share their code or their name. One with neither stands alone. */
function grouped(said: Said[], byDay: boolean): Some<Said>[] {
  const leaders = new Map<number, number>();
  function leaderOf(index: number): number {
    for (let next = leaders.get(index); next !== undefined; next = leaders.get(index)) index = next;
    return index;
  }

  const firstWith = new Map<string, number>();
  for (const [index, { fact }] of said.entries()) {
    const { code, name } = fact.concept;
    const keys = [code ? `code ${code.system} ${code.code}` : "", labelled("name", name.toLowerCase())];
    for (const key of keys.filter(Boolean).map((key) => `${byDay ? day(fact.date) : ""}\n${key}`)) {
      const other = firstWith.get(key) ?? index;
      firstWith.set(key, other);
      const [own, theirs] = [leaderOf(index), leaderOf(other)];
      if (own !== theirs) leaders.set(Math.max(own, theirs), Math.min(own, theirs));
    }
  }

  const groups = groupedBy(said.entries(), ([index]) => [leaderOf(index)]);
  return groups.map((group) => group.map(([, one]) => one) as Some<Said>);
}

function ownDetail({ fact }: Said): string {
  const end = day(fact.ends) === day(fact.date) ? "" : day(fact.ends);
  return join([fact.detail, labelled("until", end)], "; ");
}

/** Such as `negated, 2026-01-06, DOC-2: refuted`. */
function statement(one: Said): string {
  const when = first([day(asOf(one.fact)), "undated"]);
  return join([`${one.fact.state}, ${when}, ${one.source.document_id}`, ownDetail(one)], ": ");
}

function detailOf(ordered: Said[], state: State): string {
  const [newest, ...earlier] = ordered.filter(({ fact }) => fact.state === state);
  const others = ordered.filter(({ fact }) => fact.state !== state);
  if (!newest) return join(others.map(statement), " | ");

  // An earlier dose must not read as part of the present one.
  const differing = earlier.filter(({ fact }) => !newest.fact.detail.includes(fact.detail));
  const rest = distinctBy([...differing, ...others], ({ fact }) => [fact.state, fact.detail]);
  return join([ownDetail(newest), ...rest.map((one) => labelled("also", statement(one)))], " | ");
}

function entry(section: Section, group: Some<Said>): Entry {
  const state = stateOf(section, group);
  const ordered = sortedBy(group, ({ fact }) => [Number(fact.state !== state), -instant(asOf(fact))]) as Some<Said>;

  const names = ordered.map(({ fact }) => fact.concept.name);
  const name = first([...names, UNNAMED]);
  const otherNames = names.filter((other) => !mentions(name, other));
  const detail = join([detailOf(ordered, state), labelled("also written as", join(otherNames, ", "))], " | ");

  return { name, state, detail, date: ordered[0].fact.date, sources: sourcesOf(group), deniesAll: false };
}

function named(said: Said[]): string {
  const one = ({ fact, source }: Said): string =>
    `${first([fact.concept.name, UNNAMED])} (${first([day(fact.date), "undated"])}, ${source.document_id})`;
  return join(said.map(one), ", ");
}

/** "No known allergy" takes nothing off the list. It conflicts with what was recorded by then. */
function denial(group: Some<Said>, affirmed: Said[]): Entry {
  const { fact: newest, source } = greatestBy(group, ({ fact }) => instant(asOf(fact)));
  const denied = affirmed.filter(({ fact }) => !newest.category || !fact.category || fact.category === newest.category);
  const isLater = ({ fact }: Said): boolean => isBefore(asOf(newest), first([fact.date, fact.stated]));
  const [later, contradicted] = [denied.filter(isLater), denied.filter((one) => !isLater(one))];

  const common = {
    name: newest.concept.name,
    date: first([newest.date, newest.stated]),
    sources: sourcesOf([...group, ...contradicted]),
    deniesAll: true,
  };
  if (contradicted.length > 0) {
    const detail = `${source.document_id} says so, but these are recorded: ${named(contradicted)}`;
    return { ...common, state: "conflict", detail };
  }
  if (later.length > 0) return { ...common, state: "past", detail: `recorded before ${named(later)}` };
  return { ...common, state: "negated", detail: newest.detail };
}

export function mergeList(section: Section, said: Said[], today: string): Entry[] {
  const timed = section === "medications" ? said.map((one) => endedIfOver(one, today)) : said;
  const groups = grouped(withoutLoneWithdrawals(timed), isEvent(section));

  const affirmed = groups.flat().filter(({ fact }) => fact.state === "current" || fact.state === "unconfirmed");
  const entries = groups.map((group) =>
    group.every(({ fact }) => fact.denies_all) ? denial(group, affirmed) : entry(section, group),
  );

  // What needs a decision comes first. Events go by their dates.
  const urgency = (state: State): number => (isEvent(section) ? Number(state !== "conflict") : STATES.indexOf(state));
  return sortedBy(entries, ({ state, date, name }) => [urgency(state), -instant(date), name.toLowerCase()]);
}
