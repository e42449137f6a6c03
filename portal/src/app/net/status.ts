/** Whether something that the chain lists still counts. */

import { now } from "./hospital";

export function isActive({ status }: { status: string }): boolean {
  return status === "STATUS_ACTIVE";
}

export function isLive({ expires_at }: { expires_at: string }): boolean {
  return Number(expires_at) > now();
}
