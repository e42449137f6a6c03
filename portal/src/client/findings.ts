/** What one version gives a chart. These are the types of the `clinical` crate, as its JSON has them. */

import { isPerson, type Person } from "./person";
import { either, isCount, isFlag, isText, listOf, objectOf, oneOf } from "./shape";

export const SECTIONS = [
  "allergies",
  "medications",
  "problems",
  "results",
  "procedures",
  "immunizations",
  "visits",
  "conclusions",
] as const;
export type Section = (typeof SECTIONS)[number];

/** The most urgent first. Only a chart has a conflict: no one fact does. */
export const STATES = ["conflict", "current", "unconfirmed", "negated", "past"] as const;
export type State = (typeof STATES)[number];

/** How far a result can be relied on. Of two versions of one result, the later in this order wins. */
export const STATUSES = [
  "unconfirmed",
  "unclear",
  "replaced",
  "preliminary",
  "unknown",
  "final",
  "corrected",
  "cancelled",
] as const;
export type Status = (typeof STATUSES)[number];

/** The version that a fact comes from. */
export interface Source {
  document_id: string;
  version: number;
  hospital_id: number;
  /** Such as `superseded`. */
  marks?: string;
  /** The patient added it. Its facts are merged apart from the clinicians'. */
  by_patient?: boolean;
}

export interface Code {
  system: string;
  code: string;
}

export interface Concept {
  name: string;
  code: Code | null;
}

export interface Measurement {
  /** As it was written, with its unit. */
  value: string;
  status: Status;
  flag: string;
  range: string;
}

/** One statement about the patient. Every text is one line, and an empty one is unknown. */
export interface Fact {
  section: Section;
  concept: Concept;
  state: State;
  detail: string;
  /** When it began or happened. */
  date: string;
  /** When it ended, or is to end. */
  ends: string;
  /** When it was recorded or issued. */
  stated: string;
  /** The sender's own identifier, by which a later document corrects it. */
  identity: string;
  /** Entered in error. It only counts against an earlier fact with its identity. */
  is_withdrawn: boolean;
  /** It says that there is nothing in its section, or nothing of its `category`. */
  denies_all: boolean;
  category: string;
  /** For a medication: the part of `detail` that two prescriptions must agree on. */
  dose: string;
  measurement: Measurement;
}

export interface Findings {
  source: Source;
  /** Whom it says that it is about. */
  person: Person;
  /** What was not understood. */
  gaps: string[];
  facts: Fact[];
}

export const isSource = objectOf<Source>({
  document_id: isText,
  version: isCount,
  hospital_id: isCount,
  marks: either(isText, oneOf([undefined])),
  by_patient: either(isFlag, oneOf([undefined])),
});

const isFact = objectOf<Fact>({
  section: oneOf(SECTIONS),
  concept: objectOf<Concept>({
    name: isText,
    code: either(objectOf<Code>({ system: isText, code: isText }), oneOf([null])),
  }),
  state: oneOf(STATES),
  detail: isText,
  date: isText,
  ends: isText,
  stated: isText,
  identity: isText,
  is_withdrawn: isFlag,
  denies_all: isFlag,
  category: isText,
  dose: isText,
  measurement: objectOf<Measurement>({ value: isText, status: oneOf(STATUSES), flag: isText, range: isText }),
});

export const isFindings = objectOf<Findings>({
  source: isSource,
  person: isPerson,
  gaps: listOf(isText),
  facts: listOf(isFact),
});
