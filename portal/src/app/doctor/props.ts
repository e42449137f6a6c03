import type { Account } from "../net/account";
import type { Doctor } from "../net/types";
import { href, type Place } from "../ui/place";
import type { Patient } from "./patients";

/** What each page about one patient is given. `place` is that patient's. */
export interface PatientProps {
  account: Account;
  doctor: Doctor;
  patient: Patient;
  place: Place;
}

/** The way back from a patient's place. */
export function listAddress({ base }: Place): string {
  return href({ base: base.slice(0, -1), rest: [] });
}
