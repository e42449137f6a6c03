/** The record's own entry on the chain. */

import type { Account } from "../../net/account";
import { isActive } from "../../net/status";
import type { PatientState } from "../../net/types";
import { text } from "../../text";

export async function loadState({ chain }: Account, patient: string): Promise<PatientState> {
  const state = await chain.patient(patient);
  if (!state) throw new Error(text.common.advice.not_found);
  return state;
}

/** Where a form starts: at the hospital that served the page, or else at one that enrolled the patient. */
export function usualHospital({ home }: Account, { confirmations }: PatientState): string | undefined {
  return home ?? confirmations[0]?.hospital_id;
}

/** A doctor who has left, or whose hospital has, gets in under no grant. */
export function isPractising(account: Account, address: string): boolean {
  const doctor = account.doctor(address);
  return doctor !== undefined && isActive(doctor) && account.isActiveHospital(doctor.hospital_id);
}
