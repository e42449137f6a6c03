/** By what right a sign-in opens a record. The chain and the hospitals decide; this only chooses the key. */

import type { Account } from "../net/account";
import { isLive } from "../net/status";
import { childKeys } from "./children";

export interface Standing {
  as: "self" | "guardian" | "delegate";
  acting: Account;
}

/** The patients who have named this account, and whose word has not run out. */
export async function delegatorsOf({ chain, wallet }: Account): Promise<string[]> {
  const delegations = await chain.delegations("delegates", wallet.address);
  const live = delegations.filter(isLive);
  return [...new Set(live.map(({ patient }) => patient))];
}

export async function standingWith(account: Account, patient: string): Promise<Standing | undefined> {
  const { chain, wallet } = account;
  const controller = (await chain.patient(patient))?.controller;
  if (!controller) return undefined;
  if (controller === wallet.address) return { as: "self", acting: account };

  const key = childKeys(wallet).find(({ address }) => address === controller);
  if (key) return { as: "guardian", acting: account.actingAs(key) };

  const isDelegate = (await delegatorsOf(account)).includes(patient);
  return isDelegate ? { as: "delegate", acting: account.actingAs(wallet, true) } : undefined;
}
