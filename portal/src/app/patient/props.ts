import type { Account } from "../net/account";
import type { Consents } from "./consents";

/** What each of a patient's views is given. */
export interface PatientProps {
  account: Account;
  patient: string;
}

/** What each part of the Access view is given. */
export interface ConsentProps extends PatientProps {
  consents: Consents;
  onChange: () => void;
}
