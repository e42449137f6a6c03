/** The page's frame, from its settings to the connected wallet's views. */

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Connect } from "./Connect";
import { Home } from "./Home";
import type { Account } from "./net/account";
import { Chain } from "./net/chain";
import { requestJson } from "./net/http";
import type { Settings } from "./net/types";
import { Load } from "./ui/async";
import { usePlace } from "./ui/place";

async function loadSettings(): Promise<{ settings: Settings; chain: Chain }> {
  const settings = await requestJson<Settings>("The hospital", "/portal.json");
  if (!settings.rest || !settings.rpc) {
    throw new Error(
      "This portal is not set up: the hospital's administrator must give it the public RPC and REST addresses of a chain node.",
    );
  }
  return { settings, chain: new Chain(settings.chain_id, settings.rest) };
}

export function App(): VNode {
  const [account, setAccount] = useState<Account | undefined>(undefined);
  const place = usePlace();
  const signOut = (): void => {
    setAccount(undefined);
  };
  // The wallet has switched to another person, who must not inherit the open sessions.
  useEffect(() => {
    window.addEventListener("keplr_keystorechange", signOut);
  }, []);
  return (
    <>
      <header>
        <h1>MedChain</h1>
        {account && (
          <>
            <span class="quiet">{account.wallet.name}</span>
            <button onClick={signOut}>Sign out</button>
          </>
        )}
      </header>
      {account?.wallet.demo && (
        <aside class="demo">Demo wallet on a test network. Store no real medical data here.</aside>
      )}
      <main>
        {account ? (
          <Home account={account} place={place} />
        ) : (
          <Load from={loadSettings}>{(loaded) => <Connect {...loaded} onConnect={setAccount} />}</Load>
        )}
      </main>
    </>
  );
}
