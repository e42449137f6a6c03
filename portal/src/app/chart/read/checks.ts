/** Compares a hospital's signed facts with the chain. What fails is not shown as fact, and is a gap. */

import type { FactsDocument, SignedFacts } from "../../../client/facts";
import type { Hospital, Summary } from "../../net/types";
import type { Gap } from "../merge/chart";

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

export interface Checked {
  documents: FactsDocument[];
  gaps: Gap[];
}

export function byId(documents: Summary[]): Anchored {
  return new Map(documents.map((summary) => [summary.document.id, summary]));
}

/** Why none of an answer can be used. */
export function answerFault({ heading, signer }: SignedFacts, question: Question): string | undefined {
  if (signer !== question.hospital.service_account) return "its answer is not signed by its own service account";
  if (heading.chain_id !== question.chainId) return "its answer is for another chain";
  if (String(heading.hospital_id) !== question.hospital.id) return "its answer is in another hospital's name";
  if (heading.patient !== question.patient) return "its answer is about another patient";
  if (heading.reader !== question.reader) return "its answer is for another reader";
  if (heading.after !== question.after) return "its answer is for another part of the record";
  return undefined;
}

function documentFault(given: FactsDocument, hospital: string, anchored: Anchored): string | undefined {
  const { document_id, version, hospital_id } = given.source;
  const { document, latest } = anchored.get(document_id) ?? {};
  if (!document || !latest) return "the chain does not have it in this patient's record";
  if (document.hospital_id !== hospital) return "the chain does not have it at this hospital";
  if (String(hospital_id) !== hospital) return "the hospital gave it as another hospital's";
  if (String(version) !== latest.version)
    return `the hospital read version ${version}, and the newest is ${latest.version}`;
  if (given.content_hash !== latest.content_hash || given.metadata_hash !== latest.metadata_hash)
    return "what the hospital read is not what its author anchored";
  return undefined;
}

export function checkDocuments(given: FactsDocument[], hospital: string, anchored: Anchored): Checked {
  const checked: Checked = { documents: [], gaps: [] };
  const seen = new Set<string>();

  for (const document of given) {
    const { document_id } = document.source;
    const fault = seen.has(document_id)
      ? "the hospital gave it a second time"
      : documentFault(document, hospital, anchored);
    seen.add(document_id);

    if (fault)
      checked.gaps.push({ document_id, hospital_id: Number(hospital), reason: `its facts are not shown: ${fault}` });
    else checked.documents.push(document);
  }
  return checked;
}

/** Only a patient is owed every document. Another reader's grant may leave some out, and no gap may say which. */
export function omissions(given: FactsDocument[], owed: Summary[]): Gap[] {
  const listed = new Set(given.map(({ source }) => source.document_id));
  return owed
    .filter(({ document }) => !listed.has(document.id))
    .map(({ document }) => ({
      document_id: document.id,
      hospital_id: Number(document.hospital_id),
      reason: "it was not read: the chain has it at this hospital, which left it out",
    }));
}
