import type { Account } from "../net/account";

/** What each of a patient's views is given. */
export interface PatientProps {
  account: Account;
  patient: string;
}
