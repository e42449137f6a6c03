/** What each hospital holds of a record, by the chain, and whether to ask it. */

import type { Account } from "../../net/account";
import { reaches, READ } from "../../net/coverage";
import { now } from "../../net/hospital";
import type { Summary, Verdict } from "../../net/types";
import type { Reader } from "../merge/chart";
import { groupedBy } from "../merge/order";

export interface Holding {
  hospital: string;
  /** Those that this reader may ask for. A narrowed grant may still be given fewer. */
  documents: Summary[];
  /** Why it is not to be asked. */
  refusal?: { cause: "noAccess" | "notReached" | "barred"; details?: string };
  /** While this stays the same, so would the hospital's answer. */
  fingerprint: string;
}

/** Undefined if the reader is not to know of this hospital, or all that it had is erased. */
export function holdingOf(hospital: string, held: Summary[], verdict: Verdict, reader: Reader): Holding | undefined {
  const erasedThrough = Number(verdict.instructions?.erased_through ?? 0);
  const kept = held.filter(({ latest }) => Number(latest.record_index) > erasedThrough);
  const isAllowed = verdict.decision === "DECISION_ALLOWED";

  const documents = kept.filter(
    ({ document }) => reader === "patient" || verdict.grants.some((grant) => reaches(grant, document, READ)),
  );
  if (isAllowed && documents.length > 0) {
    const versions = documents.map(({ document }) => `${document.id}.${document.latest_version}`);
    return { hospital, documents, fingerprint: JSON.stringify([versions, verdict.grants, verdict.categories]) };
  }

  const known = kept.find(({ document }) => reader === "patient" || !document.hidden);
  if (!known) return undefined;
  const refusal: Holding["refusal"] = isAllowed
    ? { cause: "notReached" }
    : { cause: reader === "patient" ? "barred" : "noAccess", details: verdict.reason };
  return { hospital, documents: [], refusal, fingerprint: JSON.stringify(refusal) };
}

export async function loadHoldings({ chain, wallet }: Account, patient: string, reader: Reader): Promise<Holding[]> {
  const byHospital = groupedBy(await chain.documents(patient), ({ document }) => [document.hospital_id]);

  const holdings = await Promise.all(
    byHospital.map(async (held) => {
      const hospital = held[0].document.hospital_id;
      return holdingOf(hospital, held, await chain.mayList(wallet.address, hospital, patient, now()), reader);
    }),
  );
  return holdings.filter((holding) => holding !== undefined);
}
