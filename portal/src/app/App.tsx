/** The page's frame, from its settings to the views of whoever is signed in. */

import type { VNode } from "preact";
import { Home } from "./Home";
import { Entrance } from "./signin/Entrance";
import { useLanguageSwitch } from "./signin/Language";
import { Locked } from "./signin/Locked";
import { useSession, type Session } from "./signin/session";
import "./signin/signin.css";
import { SignInHome } from "./signin/SignInHome";
import { loadSite, type Site } from "./signin/site";
import { Start } from "./signin/Start";
import { text } from "./text";
import { Load } from "./ui/async";
import { Link, usePlace, type Place } from "./ui/place";

function Page({ site, session, place }: { site: Site; session: Session; place: Place }): VNode {
  const { state } = session;
  if (state.is === "out") return <Start site={site} onOpen={session.enter} />;
  if (state.is === "locked") return <Locked site={site} session={session} {...state} />;

  return (
    <Entrance key={state.visit} site={site} opened={state.opened}>
      {(account) => (
        <Home
          account={account}
          place={place}
          signin={(place) => (
            <SignInHome site={site} session={session} opened={state.opened} account={account} place={place} />
          )}
        />
      )}
    </Entrance>
  );
}

export function App(): VNode {
  const languageSwitch = useLanguageSwitch();
  const session = useSession();
  const place = usePlace();
  const { state } = session;
  const wallet = state.is === "open" ? state.opened.wallet : undefined;

  return (
    <>
      <header>
        <h1>{text.signin.product}</h1>
        {wallet?.name && <span class="quiet">{wallet.name}</span>}
        {languageSwitch}
        {wallet && (
          <Link to="#/signin" look="button">
            {text.signin.account.link}
          </Link>
        )}
        {state.is !== "out" && <button onClick={session.signOut}>{text.signin.signOut}</button>}
      </header>
      {wallet?.demo && <aside class="demo">{text.signin.demo.banner}</aside>}
      <main>
        {/* A static host may not forbid frames, and a page around this one could trick its user into a press. */}
        {window.top === window ? (
          <Load from={loadSite}>{(site) => <Page site={site} session={session} place={place} />}</Load>
        ) : (
          <p class="notice bad">{text.signin.framed}</p>
        )}
      </main>
    </>
  );
}
