/** Gives every record of one sign-in to another. */

import { signConsent } from "../../client/consent";
import { childrenOf, freeKeys } from "../family/children";
import type { Account } from "../net/account";
import { changeKey, type Message } from "../net/messages";
import { text } from "../text";
import type { Wallet } from "../wallet/wallet";

interface Step {
  patient: string;
  from: Wallet;
  to: Wallet;
}

/** Only what is left to move. One's own record is last, so a failure leaves the old sign-in able to finish. */
async function stepsLeft({ chain, wallet }: Account, next: Wallet): Promise<Step[]> {
  const [own, taken, children] = await Promise.all([
    chain.patientOf(wallet.address),
    chain.patientOf(next.address),
    childrenOf(chain, wallet),
  ]);
  if (next.address === wallet.address || (own && taken)) throw new Error(text.signin.move.inUse);

  const free = children.length > 0 ? await freeKeys(chain, next) : [];
  const steps = children.map(({ patient, key }, place) => {
    const to = free[place];
    if (!to) throw new Error(text.family.full);
    return { patient, from: key, to };
  });
  return own ? [...steps, { patient: own, from: wallet, to: next }] : steps;
}

/** It can be repeated. The new sign-in confirms first, which shows that it opens again before the old one stops. */
export async function moveRecords(account: Account, next: Wallet): Promise<void> {
  const steps = await stepsLeft(account, next);
  const consented = async ({ patient, from, to }: Step): Promise<[Wallet, Message]> => [
    from,
    changeKey(patient, await signConsent(to, account.chain.id, patient)),
  ];

  const changes = await next.change(() => Promise.all(steps.map(consented)));
  await account.wallet.change(async () => {
    for (const [from, change] of changes) await account.actingAs(from).commit(change);
  });
}
