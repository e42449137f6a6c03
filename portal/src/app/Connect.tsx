/** The choice of a wallet. */

import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { Account } from "./net/account";
import type { Chain } from "./net/chain";
import type { Settings } from "./net/types";
import { useAction } from "./ui/async";
import { connectKeplr } from "./wallet/keplr";
import { localWallet, prepareKeys, walletFromMnemonic } from "./wallet/local";
import type { Wallet } from "./wallet/wallet";

export function Connect({
  settings,
  chain,
  onConnect,
}: {
  settings: Settings;
  chain: Chain;
  onConnect: (account: Account) => void;
}): VNode {
  const { run, outcome } = useAction();
  useEffect(prepareKeys, []);
  const demos = Object.entries(settings.demo_accounts ?? {});
  const connect = (open: () => Promise<Wallet>): ((event: Event) => void) =>
    run(async () => {
      const wallet = await open();
      const known = wallet.demo ? await Promise.all(demos.map((demo) => walletFromMnemonic(...demo))) : [];
      const account = new Account(chain, wallet, settings, new Map(known.map(({ address, name }) => [address, name])));
      await account.loadRegistries();
      onConnect(account);
      return undefined;
    });
  return (
    <>
      <section class="card">
        <h2>Your medical record, under your control</h2>
        <p>
          You decide which doctors see your documents, and for how long. Every access is logged, and this browser checks
          each document against the chain before it shows it.
        </p>
        <button class="primary" onClick={connect(() => connectKeplr(chain.id, () => chain.keplrDescription()))}>
          Connect Keplr
        </button>
      </section>
      {outcome}
      {demos.length > 0 && (
        <section class="card">
          <h2>
            Demo wallet <span class="tag warn">Test network only</span>
          </h2>
          <p>
            Try it with no extension. Anyone can use these accounts, and a fresh one is lost when you sign out or
            reload.
          </p>
          <div class="row">
            {demos.map(([name, mnemonic]) => (
              <button onClick={connect(() => walletFromMnemonic(name, mnemonic))}>{name}</button>
            ))}
            <button onClick={connect(() => Promise.resolve(localWallet("Fresh demo account")))}>
              Make a fresh account
            </button>
          </div>
        </section>
      )}
    </>
  );
}
