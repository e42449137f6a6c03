/** The choice of a wallet. */

import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { Account } from "./net/account";
import type { Chain } from "./net/chain";
import type { Settings } from "./net/types";
import { recall, remember } from "./signin/storage";
import { text } from "./text";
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
  const connect = (open: () => Promise<Wallet>, way?: string): ((event: Event) => void) =>
    run(async () => {
      const wallet = await open();
      const known = wallet.demo ? await Promise.all(demos.map((demo) => walletFromMnemonic(...demo))) : [];
      const account = new Account(chain, wallet, settings, new Map(known.map(({ address, name }) => [address, name])));
      await account.loadRegistries();
      remember("sessionStorage", "way", way);
      onConnect(account);
      return undefined;
    });
  const keplr = connect(() => connectKeplr(chain.id, () => chain.keplrDescription()), "keplr");
  const named = demos.map(([name, mnemonic]) => ({
    name,
    open: connect(() => walletFromMnemonic(name, mnemonic), `demo:${name}`),
  }));
  useEffect(() => {
    const way = recall("sessionStorage", "way");
    (way === "keplr" ? keplr : named.find(({ name }) => way === `demo:${name}`)?.open)?.(new Event("reload"));
  }, []);
  const { start, demo } = text.signin;
  return (
    <>
      <section class="card">
        <h2>{start.title}</h2>
        <p>{start.intro}</p>
        <button class="primary" onClick={keplr}>
          {text.signin.keplr.connect}
        </button>
      </section>
      {outcome}
      {demos.length > 0 && (
        <section class="card">
          <h2>
            {demo.title} <span class="tag warn">{demo.tag}</span>
          </h2>
          <p>{demo.intro}</p>
          <div class="row">
            {named.map(({ name, open }) => (
              <button onClick={open}>{name}</button>
            ))}
            <button onClick={connect(() => Promise.resolve(localWallet(demo.fresh)))}>{demo.makeFresh}</button>
          </div>
        </section>
      )}
    </>
  );
}
