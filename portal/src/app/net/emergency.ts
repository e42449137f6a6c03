/** An emergency request's reason, and whether it opens the record. That mirrors the chain's rule, for display only. */

import { isSaltedText } from "../../client/digest";
import { text } from "../text";
import type { Account } from "./account";
import { unlessMissing } from "./http";
import type { Emergency, Mode } from "./types";

const REASON_SECONDS = 20;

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

/** Checked against the chain's hash. Each reading is a line in the patient's log. */
export async function readReason(account: Account, emergency: Emergency): Promise<string> {
  const { id, patient, hospital_id, reason_hash } = emergency;
  const operation = { operation: "READ_REASON", patient, emergency_id: id } as const;
  const response = await account
    .at(hospital_id)
    .read(`/patients/${patient}/emergency-reason`, operation, REASON_SECONDS)
    .catch(unlessMissing);
  if (!response) throw new Error(text.common.failures.noReason);

  const { reason, salt } = (await response.json()) as { reason?: unknown; salt?: unknown };
  if (typeof reason !== "string" || typeof salt !== "string" || !isSaltedText(salt, reason, reason_hash))
    throw new Error(text.common.failures.wrongReason(account.hospitalName(hospital_id)));
  return reason;
}
