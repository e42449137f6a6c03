/** Emergency requests, with where each stands. */

import { standing, type Standing } from "../../net/emergency";
import { now } from "../../net/hospital";
import type { Emergency, Mode } from "../../net/types";
import { isBlocked, type Consents } from "../state/consents";

export interface EmergencyRequest extends Emergency {
  state: Standing;
}

/** Newest first. */
export function requestsOf(emergencies: Emergency[], mode: Mode, consents: Consents): EmergencyRequest[] {
  return emergencies
    .map((one) => ({ ...one, state: standing(one, mode, now(), isBlocked(consents, one.doctor)) }))
    .sort((one, other) => Number(other.id) - Number(one.id));
}
