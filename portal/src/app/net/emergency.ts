/** Whether an emergency request opens the record. It mirrors the chain's rule, for display only. */

import type { Emergency, Mode } from "./types";

export type Standing =
  "in force" | "awaiting the arbiter" | "refused" | "ended by the patient" | "expired" | "blocked by the policy";

/** Whether it opens the record now, or still may. */
export function isOpen(state: Standing): boolean {
  return state === "in force" || state === "awaiting the arbiter" || state === "blocked by the policy";
}

/** A doctor whom the patient has blocked breaks no glass. */
export function standing(
  { ended, ruling, expires_at }: Emergency,
  mode: Mode,
  now: number,
  isBlocked = false,
): Standing {
  if (ended) return "ended by the patient";
  if (ruling === "RULING_REFUSED") return "refused";
  const begun = expires_at !== "0";
  if ((begun || ruling === "RULING_APPROVED") && Number(expires_at) <= now) return "expired";
  if (mode === "MODE_NONE") return "blocked by the policy";
  const mayBreakGlass = mode === "MODE_BREAK_GLASS" && !isBlocked;
  return begun && (mayBreakGlass || ruling === "RULING_APPROVED") ? "in force" : "awaiting the arbiter";
}
