/** Compares a hospital's signed facts with the chain. What fails is not shown as fact, and is a gap. */

import type { FactsDocument, SignedFacts } from "../../../client/facts";
import type { Hospital, Summary } from "../../net/types";
import { text } from "../../text";
import type { Gap } from "../merge/chart";
import { ownGap } from "./gaps";

/** What was asked, and of whom. */
export interface Question {
  chainId: string;
  hospital: Pick<Hospital, "id" | "service_account">;
  patient: string;
  reader: string;
  after: string | null;
}

/** A patient's documents on the chain, by ID. */
export type Anchored = ReadonlyMap<string, Summary>;

export type AnswerFault = keyof typeof text.chart.gaps.answerFaults;

export interface Checked {
  documents: FactsDocument[];
  gaps: Gap[];
}

export function byId(documents: Summary[]): Anchored {
  return new Map(documents.map((summary) => [summary.document.id, summary]));
}

/** Why none of an answer can be used. */
export function answerFault({ heading, signer }: SignedFacts, question: Question): AnswerFault | undefined {
  if (signer !== question.hospital.service_account) return "signer";
  if (heading.chain_id !== question.chainId) return "network";
  if (String(heading.hospital_id) !== question.hospital.id) return "hospital";
  if (heading.patient !== question.patient) return "patient";
  if (heading.reader !== question.reader) return "reader";
  if (heading.after !== question.after) return "part";
  return undefined;
}

function documentFault(given: FactsDocument, hospital: string, anchored: Anchored): string | undefined {
  const faults = text.chart.gaps.documentFaults;
  const { document_id, version, hospital_id, by_patient = false } = given.source;
  const { document, latest } = anchored.get(document_id) ?? {};
  if (!document || !latest) return faults.patient;
  if (document.hospital_id !== hospital) return faults.place;
  if (String(hospital_id) !== hospital) return faults.hospital;
  if (String(version) !== latest.version) return faults.version(version, latest.version);
  if (given.content_hash !== latest.content_hash || given.metadata_hash !== latest.metadata_hash) return faults.content;
  if (by_patient !== (document.by_patient ?? false)) return faults.author;
  return undefined;
}

export function checkDocuments(given: FactsDocument[], hospital: string, anchored: Anchored): Checked {
  const checked: Checked = { documents: [], gaps: [] };
  const seen = new Set<string>();

  for (const document of given) {
    const { document_id } = document.source;
    const isRepeat = seen.has(document_id);
    const fault = (): string | undefined =>
      isRepeat ? text.chart.gaps.documentFaults.twice : documentFault(document, hospital, anchored);
    seen.add(document_id);

    if (fault()) checked.gaps.push(ownGap(hospital, document_id, () => text.chart.gaps.notShown(fault() ?? "")));
    else checked.documents.push(document);
  }
  return checked;
}

/** Only a patient is owed every document. Another reader's grant may leave some out, and no gap may say which. */
export function omissions(given: FactsDocument[], owed: Summary[]): Gap[] {
  const listed = new Set(given.map(({ source }) => source.document_id));
  return owed
    .filter(({ document }) => !listed.has(document.id))
    .map(({ document }) => ownGap(document.hospital_id, document.id, () => text.chart.gaps.omitted));
}
