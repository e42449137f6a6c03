/** What a patient gives a hospital's gateway. */

import { CREATE, UPDATE } from "./coverage";
import type { Grant } from "./types";

/** All that a gateway can use, whatever its grant says. */
export const GATEWAY_RIGHTS = CREATE | UPDATE;
/** Results come long after a visit. */
const YEAR_SECONDS = 365 * 86_400;

export function gatewayTerms(
  hospital: string,
  now: number,
  categories: string[] = [],
): Omit<Grant, "patient" | "doctor"> {
  return { scope: `hospital:${hospital}`, rights: GATEWAY_RIGHTS, categories, expires_at: String(now + YEAR_SECONDS) };
}

/** A grant as it works for a gateway. */
export function forGateway<Terms extends { rights: number }>(terms: Terms): Terms {
  return { ...terms, rights: terms.rights & GATEWAY_RIGHTS };
}
