import type { Emergency } from "../net/types";

const RULING_SECONDS = 7 * 86_400;

/** Whether it has opened nothing, and an approval no longer would. It mirrors `awaits_ruling` in the SDK. */
export function hasLapsed({ expires_at, filed_at }: Emergency, now: number): boolean {
  return expires_at === "0" && now >= Number(filed_at) + RULING_SECONDS;
}
