/** Every section but the results. Repeats become one entry, and so does a contradiction. */

import { STATES, type Section, type Source, type State } from "../../../client/findings";
import { day, instant, isBefore, isDaysBefore } from "./date";
import { distinctBy, greatestBy, groupedBy, sortedBy, type Some } from "./order";
import { amended, asOf, byAuthor, sourcesOf, type Said } from "./said";
import { isEvent, stateOf } from "./state";
import { first, join, joinSome, labelled, mentions } from "../../../client/words";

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

function asOfToday(one: Said, today: string): Said {
  const { state, date, ends, detail } = one.fact;
  if (state !== "current") return one;
  if (isBefore(ends, today)) return amended(one, { state: "past" });
  if (!isDaysBefore(today, date)) return one;
  return amended(one, { state: "unconfirmed", detail: join([detail, "it starts later"], "; ") });
}

function withEarlierVersionsMarked(said: Said[]): Said[] {
  const newest = new Map<string, Said>();
  for (const one of said.filter(({ fact }) => fact.identity)) {
    const known = newest.get(one.fact.identity);
    if (!known || instant(known.fact.stated) < instant(one.fact.stated)) newest.set(one.fact.identity, one);
  }

  return said.map((one) => {
    const later = newest.get(one.fact.identity);
    if (one.fact.state !== "past" || !later || !isBefore(one.fact.stated, later.fact.stated)) return one;
    const detail = join([`a LATER VERSION is in ${later.source.document_id}`, one.fact.detail], "; ");
    return amended(one, { state: "unconfirmed", detail });
  });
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
    const keys = [
      code ? `code ${code.system} ${code.code}` : "",
      labelled("name", name.toLowerCase()),
      fact.denies_all ? `none ${fact.category}` : "",
    ];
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
function statement(section: Section, one: Said): string {
  const [when, began] = [first([day(asOf(one.fact)), "undated"]), day(one.fact.date)];
  const since = isEvent(section) || began === when ? "" : labelled("since", began);
  return join([`${one.fact.state}, ${when}, ${one.source.document_id}`, join([since, ownDetail(one)], "; ")], ": ");
}

/** The newest that has the entry's state, and then each other that says more. An earlier dose must not read as part of it. */
function detailOf(section: Section, ordered: Some<Said>, state: State): string {
  const episode = ({ fact }: Said): string => (section === "problems" ? day(fact.date) : "");
  const distinct = distinctBy(ordered, (one) => [one.fact.state, one.fact.detail, episode(one)]);
  const [newest] = ordered;
  if (newest.fact.state !== state)
    return joinSome(
      distinct.map((one) => statement(section, one)),
      " | ",
    );

  const known = new Set([...newest.fact.detail.split("; "), ""]);
  const saysMore = (one: Said): boolean =>
    one.fact.state !== state ||
    !one.fact.detail.split("; ").every((part) => known.has(part)) ||
    !["", episode(newest)].includes(episode(one));
  const rest = distinct.filter(saysMore).map((one) => labelled("also", statement(section, one)));
  return joinSome([ownDetail(newest), ...rest], " | ");
}

function entry(section: Section, group: Some<Said>): Entry {
  const state = stateOf(section, group);
  const ordered = sortedBy(group, ({ fact }) => [Number(fact.state !== state), -instant(asOf(fact))]) as Some<Said>;

  const names = ordered.map(({ fact }) => fact.concept.name);
  const name = first([...names, UNNAMED]);
  const otherNames = names.filter((other) => !mentions(name, other));
  const detail = join([detailOf(section, ordered, state), labelled("also written as", join(otherNames, ", "))], " | ");

  return { name, state, detail, date: ordered[0].fact.date, sources: sourcesOf(group), deniesAll: false };
}

function named(said: Said[]): string {
  const one = ({ fact, source }: Said): string =>
    `${first([fact.concept.name, UNNAMED])} (${first([day(fact.date), "undated"])}, ${source.document_id})`;
  return joinSome(said.map(one), ", ");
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

function entriesOf(section: Section, said: Said[], today: string): Entry[] {
  const timed = section === "medications" ? said.map((one) => asOfToday(one, today)) : said;
  const marked = section === "conclusions" ? withEarlierVersionsMarked(timed) : timed;
  const groups = grouped(withoutLoneWithdrawals(marked), isEvent(section));

  const affirmed = groups.flat().filter(({ fact }) => fact.state === "current" || fact.state === "unconfirmed");
  return groups.map((group) =>
    group.every(({ fact }) => fact.denies_all) ? denial(group, affirmed) : entry(section, group),
  );
}

export function mergeList(section: Section, said: Said[], today: string): Entry[] {
  const entries = byAuthor(said).flatMap((lot) => entriesOf(section, lot, today));

  // What needs a decision comes first. Events go by their dates.
  const urgency = (state: State): number => (isEvent(section) ? Number(state !== "conflict") : STATES.indexOf(state));
  return sortedBy(entries, ({ state, date, name }) => [urgency(state), -instant(date), name.toLowerCase()]);
}
