import type { Account } from "../../net/account";
import type { Consents } from "./consents";
import type { Powers } from "./powers";

/** What each of a patient's views is given. */
export interface PatientProps {
  account: Account;
  patient: string;
}

/** What each part of the Access view is given. */
export interface ConsentProps extends PatientProps {
  powers: Powers;
  consents: Consents;
  onChange: () => void;
}
