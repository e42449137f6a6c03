/** Looks a patient up at one hospital or several. */

import { foldName, foldNumber } from "../../client/fold";
import { fullName, type Found, type Search } from "../../client/identity";
import type { Account } from "../net/account";
import { Refusal } from "../net/http";
import { reason } from "../ui/async";

const TOO_MANY_REQUESTS = 429;

export interface Outcome {
  found: Found[];
  /** Each for a hospital that did not answer, and may well have the patient. */
  failures: string[];
}

/** `value` may be a whole `SYSTEM|VALUE`, as a card or another program gives it. */
export function byNumber(system: string, value: string): Search {
  const [, ownSystem = system, ownValue = value] = /^([^|]+)\|(.*)$/.exec(value) ?? [];
  if (!ownSystem.trim() || !foldNumber(ownValue))
    throw new Error("Give the number, and the system that it belongs to.");
  return { system: ownSystem.trim(), value: ownValue.trim() };
}

/** A date in another order is refused, since 03/09 is two different days. */
export function byName(family: string, born: string): Search {
  const date = born.trim().replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  if (!foldName(family)) throw new Error("Give the family name.");
  if (!/^\d{4}(-\d\d){0,2}$/.test(date))
    throw new Error("Write the birth date as year-month-day, such as 1961-03-09, or the year if only that is known.");
  return { family: family.trim(), born: date };
}

function failureWords(hospital: string, error: unknown): string {
  if (error instanceof Refusal && error.status === TOO_MANY_REQUESTS)
    return `${hospital} has had too many searches from you. Wait a little, and try again.`;
  return `${hospital} was not searched. ${reason(error)}`;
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
