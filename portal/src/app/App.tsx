/** The page's frame, from its settings to the connected wallet's views. */

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { Connect } from "./Connect";
import { DoctorHome } from "./doctor/DoctorHome";
import type { Account } from "./net/account";
import { Chain } from "./net/chain";
import { requestJson } from "./net/http";
import type { Settings } from "./net/types";
import { PatientHome } from "./patient/PatientHome";
import { Load } from "./ui/async";
import { Tabs } from "./ui/parts";

async function loadSettings(): Promise<{ settings: Settings; chain: Chain }> {
  const settings = await requestJson<Settings>("The hospital", "/portal.json");
  if (!settings.rest || !settings.rpc) {
    throw new Error(
      "This portal is not set up: the hospital's administrator must give it the public RPC and REST addresses of a chain node.",
    );
  }
  return { settings, chain: new Chain(settings.chain_id, settings.rest) };
}

/** Renders every view again when names have come. */
function useNames({ names }: Account): void {
  const [, setRevision] = useState(names.revision);
  useLayoutEffect(() => {
    names.onChange = () => {
      setRevision(names.revision);
    };
    return () => {
      names.onChange = undefined;
    };
  }, [names]);
}

function Home({ account }: { account: Account }): VNode {
  useNames(account);
  const doctor = account.doctor(account.wallet.address);
  const [role, setRole] = useState("My patients");
  if (!doctor) return <PatientHome account={account} />;
  return (
    <>
      <Tabs label="Role" names={["My patients", "My own record"]} value={role} onChange={setRole} />
      {role === "My patients" ? <DoctorHome account={account} doctor={doctor} /> : <PatientHome account={account} />}
    </>
  );
}

export function App(): VNode {
  const [account, setAccount] = useState<Account | undefined>(undefined);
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
          <Home account={account} />
        ) : (
          <Load from={loadSettings}>{(loaded) => <Connect {...loaded} onConnect={setAccount} />}</Load>
        )}
      </main>
    </>
  );
}
