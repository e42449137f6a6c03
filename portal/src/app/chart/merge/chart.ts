/**
 * Merges the facts of many documents into one chart.
 *
 * This folder mirrors `clinical/src/chart`, and `tests/fixtures/chart/merged.jsonl` holds the two together.
 */

import type { Findings, Section, Source } from "../../../client/findings";
import { fullName, type Enrolment } from "../../../client/identity";
import { disagreements } from "../../../client/person";
import { mergeList, type Entry } from "./lists";
import { distinctBy, sortedBy } from "./order";
import { mergeResults, type CatalogueEntry, type Test } from "./results";
import { sourceKey, type Said } from "./said";
import { checkWhose } from "./whose";

/** For every reader but the patient, whether or not anything is kept from them. */
const MAY_BE_PARTIAL = "This chart may be partial: it is drawn only from the documents that you may read.";

/** Whom a chart is made for. */
export type Reader = "patient" | "other";
export type ListSection = Exclude<Section, "results">;

/** Something that the chart does not hold. */
export interface Gap {
  /** Empty for a whole hospital. */
  document_id: string;
  hospital_id: number;
  reason: string;
}

/** What is known of one patient. Its JSON is that of `medchain report`. */
export interface Chart extends Record<ListSection, Entry[]> {
  /** `MAY_BE_PARTIAL`, or empty for the patient. */
  notice: string;
  /** Who the patient is, at each hospital that has said so. */
  identities: Enrolment[];
  gaps: Gap[];
  items: Test[];
}

/** What a chart is made from. The order of the findings makes no difference. */
export interface Draft {
  /** Those of each document's newest version. */
  findings: Findings[];
  identities: Enrolment[];
  /** What could not be had. */
  gaps: Gap[];
  catalogue: CatalogueEntry[];
  /** A date in ISO 8601. A course of medication that ended before it is past. */
  today: string;
  reader: Reader;
}

function gapIn({ document_id, hospital_id }: Source, reason: string): Gap {
  return { document_id, hospital_id, reason };
}

function disagreementGaps(identities: Enrolment[]): Gap[] {
  return disagreements(identities).map(({ here: { hospital_id }, there }) => ({
    document_id: "",
    hospital_id,
    reason: `hospitals ${there.hospital_id} and ${hospital_id} differ on who the patient is: one may have someone else`,
  }));
}

function enrolmentKey(one: Enrolment): [number, string] {
  const numbers = one.ids.map(({ system, value }) => `${system}|${value}`);
  const sex = one.sex === "unknown" ? "sex unknown" : one.sex;
  return [one.hospital_id, [fullName(one), `born ${one.born}`, sex, ...numbers].filter(Boolean).join(", ")];
}

export function mergeChart(draft: Draft): Chart {
  const { gaps, catalogue, today, reader } = draft;
  const identities = distinctBy(sortedBy(draft.identities, enrolmentKey), enrolmentKey);
  const findings = checkWhose(draft.findings, identities);

  const unread = findings.flatMap(({ source, gaps }) => gaps.map((reason) => gapIn(source, reason)));
  const allGaps = [...gaps, ...disagreementGaps(identities), ...unread];

  const inOrder = sortedBy(findings, ({ source }) => sourceKey(source));
  const said = inOrder.flatMap(({ source, facts }) => facts.map((fact): Said => ({ fact, source })));
  const saidOf = (section: Section): Said[] => said.filter(({ fact }) => fact.section === section);
  const list = (section: ListSection): Entry[] => mergeList(section, saidOf(section), today);

  return {
    notice: reader === "patient" ? "" : MAY_BE_PARTIAL,
    identities,
    gaps: sortedBy(allGaps, (gap) => [gap.document_id.length, gap.document_id, gap.hospital_id, gap.reason]),
    allergies: list("allergies"),
    medications: list("medications"),
    problems: list("problems"),
    items: mergeResults(saidOf("results"), catalogue),
    procedures: list("procedures"),
    immunizations: list("immunizations"),
    visits: list("visits"),
    conclusions: list("conclusions"),
  };
}
