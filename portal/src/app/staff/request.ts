/** What a doctor and a desk both need to ask a patient for access. */

import type { Account } from "../net/account";
import { MAX_HOSPITALS } from "../net/asking";
import { READ } from "../net/coverage";
import { isActive } from "../net/status";

export interface Terms {
  rights: number;
  hours: number;
}

export const USUAL_TERMS: Terms = { rights: READ, hours: 24 };

/** The asker's own hospital, and then those that keep the patient's documents. */
export async function hospitalsFor(account: Account, patient: string, own: string): Promise<string[]> {
  const keeping = new Set((await account.chain.documents(patient)).map(({ document }) => document.hospital_id));
  const others = account.hospitals.filter((one) => one.id !== own && keeping.has(one.id) && isActive(one));
  return [own, ...others.map(({ id }) => id)].slice(0, MAX_HOSPITALS);
}

/** When the last of these grants was made. One that is newer is the patient's answer. */
export function newestOf(grants: { height: string }[]): number {
  return Math.max(0, ...grants.map(({ height }) => Number(height)));
}
