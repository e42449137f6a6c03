/** The card again, what this device keeps, and the ways to another key. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Card } from "../card/Card";
import type { Account } from "../net/account";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Confirm, Fold, Heading } from "../ui/parts";
import { href, Link, type Place } from "../ui/place";
import { removeKept } from "../wallet/kept";
import { IDLE_MINUTES } from "./idle";
import { Protect } from "./Protect";
import type { Session } from "./session";
import type { Opened } from "./ways";

function OwnCard({ account, phrase, patient }: { account: Account; phrase: string; patient?: string }): VNode {
  const [isShown, setShown] = useState(false);
  const { run, outcome } = useAction();
  const words = text.signin.account;
  const toggle = run(async () => {
    if (!isShown) await account.wallet.change(() => Promise.resolve());
    setShown(!isShown);
    return undefined;
  });

  return (
    <section class="card">
      <h2>{words.card}</h2>
      <p>{words.cardIntro}</p>
      <button onClick={toggle}>{isShown ? words.hideCard : words.showCard}</button>
      {outcome}
      {isShown && <Card phrase={phrase} patient={patient ?? account.wallet.address} />}
    </section>
  );
}

function Device({ session, opened: { way, phrase } }: { session: Session; opened: Opened }): VNode {
  const { account, kept, entry } = text.signin;
  return (
    <section class="card">
      <Heading>{account.title}</Heading>
      <p>{account.ways[way?.kind ?? "demo"]}</p>
      <p class="quiet">{text.signin.locked.why(IDLE_MINUTES)}</p>
      {way?.kind === "kept" && (
        <>
          <p>{kept.removing}</p>
          <Confirm
            label={kept.remove}
            onConfirm={() => {
              removeKept(way.id);
              session.signOut();
            }}
          />
        </>
      )}
      {way?.kind === "card" && (
        <Fold title={entry.uses.keep.title}>
          <Protect phrase={phrase} onOpen={session.enter} />
        </Fold>
      )}
    </section>
  );
}

interface Props {
  session: Session;
  opened: Opened;
  account: Account;
  patient?: string;
  place: Place;
}

export function AccountPage({ session, opened, account, patient, place }: Props): VNode {
  const { move, takeOver, giveAway, staff } = text.signin;
  const links = { move, "take-over": takeOver, ...(patient && { "hand-over": giveAway }), staff };
  return (
    <>
      <Device session={session} opened={opened} />
      {opened.phrase && <OwnCard account={account} phrase={opened.phrase} patient={patient} />}
      <section class="card">
        <h2>{text.signin.account.more}</h2>
        <ul class="list">
          {Object.entries(links).map(([view, { title, when }]) => (
            <li key={view}>
              <div>
                <Link to={href(place, view)}>{title}</Link>
                <p class="quiet">{when}</p>
              </div>
            </li>
          ))}
        </ul>
      </section>
    </>
  );
}
