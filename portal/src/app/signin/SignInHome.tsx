/** The card, the device and the key of whoever is signed in. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { text } from "../text";
import { Load } from "../ui/async";
import { Heading } from "../ui/parts";
import { href, Link, NoSuchPage, type Place } from "../ui/place";
import { AccountPage } from "./AccountPage";
import { GiveAway } from "./GiveAway";
import { Move } from "./Move";
import type { Session } from "./session";
import type { Site } from "./site";
import { StaffCode } from "./StaffCode";
import { TakeOver } from "./TakeOver";
import type { Opened } from "./ways";

interface Props {
  site: Site;
  session: Session;
  opened: Opened;
  account: Account;
  place: Place;
}

function Moved(): VNode {
  const { move } = text.signin;
  return (
    <section class="card">
      <Heading>{move.doneTitle}</Heading>
      <p>{move.done}</p>
      <Link to="#/record" look="button primary">
        {move.toRecord}
      </Link>
    </section>
  );
}

export function SignInHome({ site, session, opened, account, place }: Props): VNode {
  const [view] = place.rest;
  if (view === "staff") return <StaffCode account={account} />;
  if (view === "take-over") return <TakeOver account={account} />;
  if (view === "moved") return <Moved />;

  const onMoved = (next: Opened): void => {
    session.enter(next);
    location.replace(href(place, "moved"));
  };
  return (
    <Load key={view} from={() => account.chain.patientOf(account.wallet.address)}>
      {(patient) => {
        if (view === "move") return <Move site={site} account={account} patient={patient} onMoved={onMoved} />;
        if (view === "hand-over" && patient) return <GiveAway account={account} patient={patient} />;
        if (view) return <NoSuchPage />;
        return <AccountPage session={session} opened={opened} account={account} patient={patient} place={place} />;
      }}
    </Load>
  );
}
