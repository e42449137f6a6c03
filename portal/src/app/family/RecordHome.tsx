/** Whose record an address names, and under which key it opens. */

import type { VNode } from "preact";
import { isAddress } from "../../client/code";
import { short, type Account } from "../net/account";
import { PatientHome } from "../patient/PatientHome";
import { text } from "../text";
import { Load } from "../ui/async";
import { Heading } from "../ui/parts";
import { href, inside, Link, NoSuchPage, Redirect, type Place } from "../ui/place";
import { Register } from "./Register";
import { standingWith } from "./standing";

interface Props {
  account: Account;
  place: Place;
}

function Welcome({ account }: { account: Account }): VNode {
  const { welcome } = text.family;
  return (
    <>
      <section class="card">
        <Heading>{welcome.greeting}</Heading>
        <p>{welcome.choices}</p>
        <div class="row">
          <Link to="#/signin/staff" look="button">
            {text.signin.staff.title}
          </Link>
          <Link to="#/signin/take-over" look="button">
            {text.signin.takeOver.title}
          </Link>
        </div>
      </section>
      <section class="card">
        <h2>{welcome.title}</h2>
        <p>{welcome.intro}</p>
        <Register account={account} submit={welcome.submit} />
      </section>
    </>
  );
}

function Closed({ title, advice }: { title: string; advice: string }): VNode {
  return (
    <section class="card">
      <Heading>{title}</Heading>
      <p>{advice}</p>
    </section>
  );
}

function OwnRecord({ account, place }: Props): VNode {
  const { chain, wallet } = account;
  const load = async (): Promise<{ patient?: string; hasMoved?: boolean }> => {
    const patient = await chain.patientOf(wallet.address);
    return patient ? { patient } : { hasMoved: Boolean(await chain.patient(wallet.address)) };
  };

  return (
    <Load from={load}>
      {({ patient, hasMoved }) => {
        if (patient) return <Redirect to={href(place, patient)} />;
        return hasMoved ? <Closed {...text.family.moved} /> : <Welcome account={account} />;
      }}
    </Load>
  );
}

function NamedRecord({ account, place, patient }: Props & { patient: string }): VNode {
  return (
    <Load from={() => standingWith(account, patient)}>
      {(standing) => {
        if (!standing && patient === account.wallet.address) return <Redirect to={href(place)} />;
        if (!standing) return <Closed {...text.family.notYours} />;
        return (
          <>
            {standing.as !== "self" && (
              <p class="notice warn">
                {text.family.acting[standing.as](account.seenAs.get(patient) ?? text.common.code(short(patient)))}
              </p>
            )}
            <PatientHome account={standing.acting} patient={patient} place={inside(place)} />
          </>
        );
      }}
    </Load>
  );
}

export function RecordHome({ account, place }: Props): VNode {
  const [patient] = place.rest;
  if (patient === undefined) return <OwnRecord account={account} place={place} />;
  return isAddress(patient) ? (
    <NamedRecord key={patient} account={account} place={place} patient={patient} />
  ) : (
    <NoSuchPage />
  );
}
