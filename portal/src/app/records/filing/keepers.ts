/** The hospitals that keep a patient's own documents, and their quota. */

import type { Account } from "../../net/account";
import { isActive } from "../../net/status";
import { text } from "../../text";

export const MAX_OWN_DOCUMENTS = 100;
export const MAX_OWN_MIB = 20;

export interface Keeper {
  id: string;
  name: string;
  used: number;
}

/** Those that are active and have enrolled the patient. The history says where to look. */
export async function loadKeepers({ chain, hospitals }: Account, patient: string): Promise<Keeper[]> {
  const enrolments = (await chain.history(patient)).filter(({ change }) => change === "CHANGE_ENROLLED");
  const keepers = hospitals
    .filter((one) => isActive(one) && enrolments.some(({ hospital_id }) => hospital_id === one.id))
    .map(async ({ id, name }) => {
      const { identity_hash, own_documents = 0 } = await chain.instructions(id, patient);
      return identity_hash ? [{ id, name, used: Number(own_documents) }] : [];
    });
  return (await Promise.all(keepers)).flat();
}

export async function requireRoom(account: Account, patient: string, hospital: string): Promise<void> {
  const { own_documents = 0 } = await account.chain.instructions(hospital, patient);
  if (Number(own_documents) >= MAX_OWN_DOCUMENTS)
    throw new Error(text.records.own.full(account.hospitalName(hospital), MAX_OWN_DOCUMENTS));
}
