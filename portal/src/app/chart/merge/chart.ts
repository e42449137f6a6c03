/**
 * Merges the facts of many documents into one chart.
 *
 * This folder mirrors `clinical/src/chart`, and `tests/fixtures/chart/merged.jsonl` holds the two together.
 */

import type { Findings, Section, Source } from "../../../client/findings";
import { day } from "./date";
import { mergeList, type Entry } from "./lists";
import { sortedBy } from "./order";
import { mergeResults, type CatalogueEntry, type Test } from "./results";
import { sourceKey, type Said } from "./said";
import { line } from "./words";

/** What an empty section says. It is never "none". */
export const NONE_RECORDED = "none recorded in the documents read";
/** For every reader but the patient, whether or not anything is kept from them. */
export const MAY_BE_PARTIAL = "This chart may be partial: it is drawn only from the documents that you may read.";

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
  gaps: Gap[];
  items: Test[];
}

/** What a chart is made from. The order of the findings makes no difference. */
export interface Draft {
  /** Those of each document's newest version. */
  findings: Findings[];
  /** What could not be had. */
  gaps: Gap[];
  catalogue: CatalogueEntry[];
  /** A date in ISO 8601. A course of medication that ended before it is past. */
  today: string;
  reader: Reader;
}

/** For a hospital that holds documents, and was not read. */
export function hospitalGap(hospital_id: number, why: string): Gap {
  const reason = line(`hospital ${hospital_id} holds documents, and was not read: ${why}`);
  return { document_id: "", hospital_id, reason };
}

/** For a hospital that answered while it was cut off from the chain. */
export function cutOffGap(hospital_id: number): Gap {
  const lack = "other hospitals, and what was written since, may be missing";
  return { document_id: "", hospital_id, reason: `hospital ${hospital_id} is cut off from the chain: ${lack}` };
}

function gapIn({ document_id, hospital_id }: Source, reason: string): Gap {
  return { document_id, hospital_id, reason };
}

/** A document that was filed in the wrong record may show by nothing else. */
function birthGaps(findings: Findings[]): Gap[] {
  const births = findings.filter(({ born }) => born).map(({ born, source }) => ({ born: day(born), source }));
  const days = [...new Set(births.map(({ born }) => born))];

  return births
    .filter(({ born }) => days.some((other) => !other.startsWith(born) && !born.startsWith(other)))
    .map(({ born, source }) =>
      gapIn(source, `its patient was born on ${born}, and another document's was not: one may be someone else's`),
    );
}

export function mergeChart({ findings, gaps, catalogue, today, reader }: Draft): Chart {
  const unread = findings.flatMap(({ source, gaps }) => gaps.map((reason) => gapIn(source, reason)));
  const allGaps = [...gaps, ...unread, ...birthGaps(findings)];

  const inOrder = sortedBy(findings, ({ source }) => sourceKey(source));
  const said = inOrder.flatMap(({ source, facts }) => facts.map((fact): Said => ({ fact, source })));
  const saidOf = (section: Section): Said[] => said.filter(({ fact }) => fact.section === section);
  const list = (section: ListSection): Entry[] => mergeList(section, saidOf(section), today);

  return {
    notice: reader === "patient" ? "" : MAY_BE_PARTIAL,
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
