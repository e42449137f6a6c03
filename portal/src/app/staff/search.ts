/** Looks a patient up at one hospital or several. */

import { foldName } from "../../client/fold";
import { fullName, type Found, type Search } from "../../client/identity";
import type { Account } from "../net/account";
import { Refusal } from "../net/http";
import { text } from "../text";
import { reason } from "../ui/async";
import { birthFrom } from "./birth";

const TOO_MANY_REQUESTS = 429;

export interface Outcome {
  found: Found[];
  /** Each for a hospital that did not answer, and may well have the patient. */
  failures: string[];
}

export function byName(family: string, born: string): Search {
  if (!foldName(family)) throw new Error(text.staff.find.noFamily);
  return { family: family.trim(), born: birthFrom(born) };
}

function failureWords(hospital: string, error: unknown): string {
  if (error instanceof Refusal && error.status === TOO_MANY_REQUESTS) return text.staff.find.tooMany(hospital);
  return text.staff.find.notSearched(hospital, reason(error));
}

/** One hospital after another, since each may cost a wallet prompt. */
export async function search(account: Account, hospitals: string[], wanted: Search): Promise<Outcome> {
  const outcome: Outcome = { found: [], failures: [] };
  for (const hospital of hospitals) {
    try {
      const found = await account.at(hospital).find(wanted);
      // Whichever hospital an item claims, it is the word of the one that was asked.
      outcome.found.push(...found.map((one) => ({ ...one, hospital_id: Number(hospital) })));
    } catch (error) {
      outcome.failures.push(failureWords(account.hospitalName(hospital), error));
    }
  }

  for (const one of outcome.found) if (fullName(one)) account.seenAs.set(one.patient, fullName(one));
  return outcome;
}
