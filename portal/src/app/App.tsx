/** The page's frame, from its settings to the connected wallet's views. */

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Connect } from "./Connect";
import { Home } from "./Home";
import type { Account } from "./net/account";
import { Chain } from "./net/chain";
import { requestJson } from "./net/http";
import type { Settings } from "./net/types";
import { useLanguageSwitch } from "./signin/Language";
import "./signin/signin.css";
import { remember } from "./signin/storage";
import { text } from "./text";
import { Load } from "./ui/async";
import { usePlace } from "./ui/place";

async function loadSettings(): Promise<{ settings: Settings; chain: Chain }> {
  const settings = await requestJson<Settings>(text.signin.site, "portal.json");
  if (!settings.rest || !settings.rpc) throw new Error(text.signin.notSetUp);
  return { settings, chain: new Chain(settings.chain_id, settings.rest) };
}

export function App(): VNode {
  const [account, setAccount] = useState<Account | undefined>(undefined);
  const languageSwitch = useLanguageSwitch();
  const place = usePlace();
  const signOut = (): void => {
    remember("sessionStorage", "way");
    setAccount(undefined);
    location.replace("#/");
  };
  // The wallet has switched to another person, who must not inherit the open sessions.
  useEffect(() => {
    window.addEventListener("keplr_keystorechange", signOut);
  }, []);
  return (
    <>
      <header>
        <h1>{text.signin.product}</h1>
        {languageSwitch}
        {account && (
          <>
            <span class="quiet">{account.wallet.name}</span>
            <button onClick={signOut}>{text.signin.signOut}</button>
          </>
        )}
      </header>
      {account?.wallet.demo && <aside class="demo">{text.signin.demo.banner}</aside>}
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
