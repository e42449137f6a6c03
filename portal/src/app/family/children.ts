/** A child's key is a later one of the parent's phrase. Nothing lists them: the chain says which are in use. */

import type { Chain } from "../net/chain";
import { privateTag, recall, remember } from "../wallet/storage";
import type { Wallet } from "../wallet/wallet";

/** Indexes 1 to this are all asked about, so that a gap hides nobody. */
export const MAX_CHILDREN = 20;

export interface Child {
  patient: string;
  key: Wallet;
  index: number;
}

const derived = new WeakMap<Wallet, Wallet[]>();

export function childKeys(wallet: Wallet): Wallet[] {
  const { child } = wallet;
  if (child && !derived.has(wallet))
    derived.set(
      wallet,
      Array.from({ length: MAX_CHILDREN }, (_, place) => child(place + 1)),
    );
  return derived.get(wallet) ?? [];
}

export async function childrenOf(chain: Chain, wallet: Wallet): Promise<Child[]> {
  const found = await Promise.all(
    childKeys(wallet).map(async (key, place) => {
      const patient = await chain.patientOf(key.address);
      return patient ? [{ patient, key, index: place + 1 }] : [];
    }),
  );
  return found.flat();
}

/** Those that control no record, and have signed nothing: not a child's who has left, nor one used elsewhere. */
export async function freeKeys(chain: Chain, wallet: Wallet): Promise<Wallet[]> {
  const found = await Promise.all(
    childKeys(wallet).map(async (key) => {
      const [patient, { account }] = await Promise.all([
        chain.patientOf(key.address),
        chain.get<{ account: { pub_key?: unknown } }>(`/cosmos/auth/v1beta1/accounts/${key.address}`),
      ]);
      return patient || account.pub_key ? [] : [key];
    }),
  );
  return found.flat();
}

/**
 * A free key for a child's record that is yet to be handed over. A recovery takes days, and the chain lists none by
 * its key, so the device notes each offer. It takes the last keys, since a record made meanwhile takes the first.
 */
export function reserveKey(free: Wallet[], patient: string): Wallet | undefined {
  const nameOf = (key: Wallet): string => `offered.${privateTag(key.address)}`;
  const offeredTo = (key: Wallet): string | undefined => recall("localStorage", nameOf(key));
  const key =
    free.find((one) => offeredTo(one) === privateTag(patient)) ??
    free.findLast((one) => !offeredTo(one)) ??
    free.at(-1);

  if (key) remember("localStorage", nameOf(key), privateTag(patient));
  return key;
}
