/**
 * Whom a document says that it is about, and whether that is the enrolled patient.
 *
 * It mirrors `clinical/src/person.rs`, and `tests/fixtures/chart/likeness.json` holds the two together.
 */

import { foldName, foldNumber, foldSystem } from "./fold";
import { fullName, isPatientNumber, type Enrolment, type Identity, type PatientNumber } from "./identity";
import { isText, listOf, objectOf } from "./shape";
import { join, labelled, line } from "./words";

const MAX_PARTS = 16;
const MAX_CHARS = 200;
/** A part that many family names share says nothing. */
const PARTICLES = "al bin da de del den der di dos du el la le van von".split(" ");
const SPELLINGS = [
  ["'", ""],
  ["aa", "a"],
  ["ae", "a"],
  ["oe", "o"],
  ["ue", "u"],
] as const;

/** A name that is not written in parts is all in `family`. */
export interface PersonName {
  given: string;
  family: string;
}

/** An empty text is one that the document does not give. */
export interface Person {
  /** A former name or an alias is one more. */
  names: PersonName[];
  born: string;
  ids: PatientNumber[];
}

/** The likest first. `doubtful` is as after a marriage or a slip of the pen, but also for a twin. */
const LIKENESSES = ["same", "doubtful", "another"] as const;
export type Likeness = (typeof LIKENESSES)[number];

export const NOBODY: Person = { names: [], born: "", ids: [] };

export const isPerson = objectOf<Person>({
  names: listOf(objectOf<PersonName>({ given: isText, family: isText })),
  born: isText,
  ids: listOf(isPatientNumber),
});

function cut(text: string): string {
  return Array.from(line(text).slice(0, 2 * MAX_CHARS))
    .slice(0, MAX_CHARS)
    .join("");
}

/** An apostrophe is often left out, and a laboratory may spell `ü` as `ue`. */
function parts(name: string): string[] {
  const folded = SPELLINGS.reduce((all, [long, short]) => all.replaceAll(long, short), foldName(name));
  return folded.split(/[ ,.]/).filter(Boolean);
}

/** Without what cannot be compared: a name with no letters, and a number with no system. */
export function tidyPerson({ names, born, ids }: Person): Person {
  const numbers = ids.map(({ system, value }) => ({ system: cut(system), value: cut(value) }));
  const distinct = new Map(numbers.map((id) => [`${id.system}\n${id.value}`, id]));
  return {
    names: names
      .map(({ given, family }) => ({ given: cut(given), family: cut(family) }))
      .filter((name) => parts(fullName(name)).length > 0)
      .slice(0, MAX_PARTS),
    born,
    ids: [...distinct.values()].filter(({ system, value }) => system && value).slice(0, MAX_PARTS),
  };
}

/** True unless both are known, and neither's day, month or year lies in the other. */
export function mayBeSameDay(one: string, other: string): boolean {
  const [own, theirs] = [one.slice(0, 10), other.slice(0, 10)];
  return own.startsWith(theirs) || theirs.startsWith(own);
}

function shareFamily(one: string[], other: string[]): boolean {
  return one.join("") === other.join("") || one.some((part) => !PARTICLES.includes(part) && other.includes(part));
}

/** The first of either must be among the other's, whole or as an initial. */
function shareGiven(one: string[], other: string[]): boolean {
  const isInitial = (short: string, long: string): boolean => /^.$/su.test(short) && long.startsWith(short);
  const [first = "", second = ""] = [one[0], other[0]];
  return (
    one.join("") === other.join("") ||
    one.includes(second) ||
    other.includes(first) ||
    isInitial(first, second) ||
    isInitial(second, first)
  );
}

function isAscii(name: string[]): boolean {
  return /^\p{ASCII}*$/u.test(name.join(""));
}

/** How many of a name's two halves differ. */
function differences(name: PersonName, identity: Identity): number {
  const [given, family] = [parts(name.given), parts(name.family)];
  const [ownGiven, ownFamily] = [parts(identity.given), parts(identity.family)];
  const all = [...given, ...family];
  const own = [...ownGiven, ...ownFamily];

  const isSwapped = [...family, ...given].join("") === own.join("");
  if (all.join("") === own.join("") || isSwapped) return 0;
  // A name in another script cannot be told from a transcription.
  if (isAscii(all) !== isAscii(own) && !all.some((part) => own.includes(part))) return 1;

  if ([given, family, ownGiven, ownFamily].some((half) => half.length === 0)) {
    const [short, long] = all.length < own.length ? [all, own] : [own, all];
    return Math.min(short.filter((part) => !long.includes(part)).length, 2);
  }
  return Number(!shareFamily(family, ownFamily)) + Number(!shareGiven(given, ownGiven));
}

/**
 * Each of family name, given name, birth date and number that differs counts against them, and a shared number counts
 * for them. Two against make another person.
 */
export function likeness(person: Person, identity: Identity): Likeness {
  const names = person.names.length > 0 ? Math.min(...person.names.map((name) => differences(name, identity))) : 0;
  const births = Number(!mayBeSameDay(person.born, identity.born));

  const pairs = person.ids.flatMap((id) => identity.ids.map((own) => ({ id, own })));
  const comparable = pairs.filter(({ id, own }) => foldSystem(id.system) === foldSystem(own.system));
  const sharesNumber = comparable.some(({ id, own }) => foldNumber(id.value) === foldNumber(own.value));
  const numbers = Number(comparable.length > 0 && !sharesNumber);

  const against = names + births + numbers;
  if (against === 0) return "same";
  return against < 2 + Number(sharesNumber) ? "doubtful" : "another";
}

/** Those that a document is held to: its own hospital's enrolment or, if that has none, the others'. */
export function standardsAt(hospitalId: number, enrolments: Enrolment[]): Enrolment[] {
  const own = enrolments.filter(({ hospital_id }) => hospital_id === hospitalId);
  return own.length > 0 ? own : enrolments;
}

/**
 * To the likest of `standardsAt`. Two hospitals may each call their own numbers by one name, so those do not count.
 * Any hospital can enrol any address, so another's word raises a doubt, and takes no allergy off the chart.
 */
export function likenessAt(hospitalId: number, person: Person, enrolments: Enrolment[]): Likeness {
  const found = standardsAt(hospitalId, enrolments).map((one): Likeness => {
    if (one.hospital_id === hospitalId) return likeness(person, one);
    return likeness({ ...person, ids: [] }, one) === "same" ? "same" : "doubtful";
  });
  return LIKENESSES.find((one) => found.includes(one)) ?? "same";
}

/** Each enrolment that is of someone else than an earlier one in the list, with the first such. */
export function disagreements(enrolments: Enrolment[]): { here: Enrolment; there: Enrolment }[] {
  return enrolments.flatMap((here, place) => {
    const person = tidyPerson({ names: [here], born: here.born, ids: [] });
    const there = enrolments.slice(0, place).find((other) => likeness(person, other) !== "same");
    return there ? { here, there } : [];
  });
}

/** Such as `Sample Patient, born 1961-03-09, number 123`. */
export function describePerson({ names: [name], born, ids: [id] }: Person): string {
  const words = [name ? fullName(name) : "", labelled("born", born.slice(0, 10)), labelled("number", id?.value ?? "")];
  return join(words, ", ");
}
