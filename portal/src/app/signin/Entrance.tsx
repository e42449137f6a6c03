/** From open keys to their account. Nobody gets a record or a role before their card is checked. */

import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { CardCheck } from "../card/CardCheck";
import { Account } from "../net/account";
import { rolesOf } from "../net/roles";
import { Load } from "../ui/async";
import { walletFromMnemonic } from "../wallet/local";
import { isCardChecked, noteCardChecked } from "./checked";
import type { Site } from "./site";
import type { Opened } from "./ways";

export function hasRole(account: Account): boolean {
  const { doctor, desks, isArbiter } = rolesOf(account);
  return Boolean(doctor) || desks.length > 0 || isArbiter;
}

async function accountOf({ chain, settings }: Site, { wallet }: Opened): Promise<Account> {
  const demos = wallet.demo ? Object.entries(settings.demo_accounts ?? {}) : [];
  const known = await Promise.all(demos.map((demo) => walletFromMnemonic(...demo)));

  const account = new Account(chain, wallet, settings, new Map(known.map(({ address, name }) => [address, name])));
  await account.loadRegistries();
  return account;
}

/** The phrase, if its card still has to be checked. A key that is in use has been through that. */
async function uncheckedPhrase(account: Account, { phrase, way, wallet }: Opened): Promise<string | undefined> {
  if (!phrase || way?.kind === "card" || isCardChecked(wallet) || hasRole(account)) return undefined;

  const records = await Promise.all([account.chain.patientOf(wallet.address), account.chain.patient(wallet.address)]);
  return records.some(Boolean) ? undefined : phrase;
}

interface Props {
  site: Site;
  opened: Opened;
  children: (account: Account) => ComponentChildren;
}

export function Entrance({ site, opened, children }: Props): VNode {
  const [isChecked, setChecked] = useState(false);
  const load = async (): Promise<{ account: Account; unchecked?: string }> => {
    const account = await accountOf(site, opened);
    return { account, unchecked: await uncheckedPhrase(account, opened) };
  };
  const pass = (): void => {
    noteCardChecked(opened.wallet);
    setChecked(true);
  };

  return (
    <Load from={load}>
      {({ account, unchecked }) =>
        unchecked && !isChecked ? (
          <CardCheck phrase={unchecked} patient={opened.wallet.address} onChecked={pass} />
        ) : (
          children(account)
        )
      }
    </Load>
  );
}
