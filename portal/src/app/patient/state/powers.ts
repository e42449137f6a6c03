/** What whoever has the record open may do. The chain decides; this only spares refusals. */

import type { Account } from "../../net/account";
import { POWERS } from "../../net/messages";
import { isLive } from "../../net/status";
import type { Delegation } from "../../net/types";

export interface Powers {
  /** Also to read, and to unblock. */
  grant: boolean;
  /** Also to block. */
  revoke: boolean;
  /** All the rest, which no delegate may. */
  manage: boolean;
}

export const EVERY_POWER: Powers = { grant: true, revoke: true, manage: true };

export async function loadDelegations({ chain }: Account, patient: string): Promise<Delegation[]> {
  return (await chain.delegations("patients", patient)).filter(isLive);
}

export async function loadDelegatePowers(account: Account, patient: string): Promise<Powers> {
  const held = (await loadDelegations(account, patient)).filter(({ delegate }) => delegate === account.wallet.address);
  const has = (power: string): boolean => held.some(({ message_type }) => message_type === power);
  return { grant: has(POWERS.grant), revoke: has(POWERS.revoke), manage: false };
}
