/** The records that one looks after, as a parent or as a delegate. */

import type { VNode } from "preact";
import { isAddress } from "../../client/code";
import { short, type Account } from "../net/account";
import { text } from "../text";
import { Load } from "../ui/async";
import { Details, Heading } from "../ui/parts";
import { href, Link, NoSuchPage, type Place } from "../ui/place";
import { AccountCode } from "../ui/Qr";
import { childrenOf, freeKeys, MAX_CHILDREN } from "./children";
import { HandOver } from "./HandOver";
import { Register } from "./Register";
import { delegatorsOf, standingWith } from "./standing";

interface Props {
  account: Account;
  place: Place;
}

/** To ask for a name is a line in that patient's log, so only one that has been seen is used. */
function nameOf(account: Account, patient: string): string {
  return account.seenAs.get(patient) ?? text.family.recordCoded(short(patient));
}

function Children({ account, place }: Props): VNode {
  const { children } = text.family;
  if (!account.wallet.child) return <p>{children.noPhrase}</p>;

  return (
    <Load from={() => childrenOf(account.chain, account.wallet)}>
      {(found) => (
        <>
          <p>{children.intro(MAX_CHILDREN)}</p>
          <ul class="list">
            {found.map(({ patient }) => (
              <li key={patient}>
                <div>
                  <Link to={`#/record/${patient}`}>{nameOf(account, patient)}</Link>
                </div>
                <Link to={href(place, patient, "hand-over")} look="button">
                  {children.handOver}
                </Link>
              </li>
            ))}
          </ul>
          <p>
            <Link to={href(place, "add")} look="button primary">
              {children.add}
            </Link>
          </p>
          {found.length > 0 && (
            <Details>
              {found.map(({ patient, index }) => (
                <p>
                  {short(patient)}: <code>{children.command(index)}</code>
                </p>
              ))}
            </Details>
          )}
        </>
      )}
    </Load>
  );
}

function Delegators({ account }: { account: Account }): VNode {
  const { delegators } = text.family;
  return (
    <section class="card">
      <h2>{delegators.title}</h2>
      <Load from={() => delegatorsOf(account)}>
        {(patients, reload) => (
          <>
            {patients.length === 0 && <p class="empty">{delegators.none}</p>}
            <ul class="list">
              {patients.map((patient) => (
                <li key={patient}>
                  <Link to={`#/record/${patient}`}>{nameOf(account, patient)}</Link>
                </li>
              ))}
            </ul>
            <button onClick={reload}>{text.common.refresh}</button>
          </>
        )}
      </Load>
      <p>{delegators.showCode}</p>
      <AccountCode address={account.wallet.address} label={delegators.qr} />
    </section>
  );
}

function AddChild({ account }: { account: Account }): VNode {
  const { children, full } = text.family;
  // A key that has a role but has signed nothing yet is someone's too.
  const isUnnamed = ({ address }: { address: string }): boolean =>
    ![...account.doctors, ...account.clerks, ...account.institutions].some((one) => one.address === address);

  return (
    <section class="card">
      <Heading>{children.add}</Heading>
      <Load from={async () => (await freeKeys(account.chain, account.wallet)).find(isUnnamed)}>
        {(key) =>
          key ? (
            <>
              <p>{children.addIntro}</p>
              <Register account={account.actingAs(key)} submit={children.submit} />
            </>
          ) : (
            <p class="notice warn">{account.wallet.child ? full : children.noPhrase}</p>
          )
        }
      </Load>
    </section>
  );
}

function HandOverChild({ account, patient }: { account: Account; patient: string }): VNode {
  return (
    <Load from={() => standingWith(account, patient)}>
      {(standing) =>
        standing?.as === "guardian" ? (
          <section class="card">
            <Heading>{text.family.handOver.title(nameOf(account, patient))}</Heading>
            <HandOver account={standing.acting} patient={patient} />
          </section>
        ) : (
          <NoSuchPage />
        )
      }
    </Load>
  );
}

export function FamilyHome({ account, place }: Props): VNode {
  const [first, second] = place.rest;
  if (first === "add") return <AddChild account={account} />;
  if (first && isAddress(first) && second === "hand-over")
    return <HandOverChild key={first} account={account} patient={first} />;
  if (first) return <NoSuchPage />;

  return (
    <>
      <section class="card">
        <Heading>{text.family.children.title}</Heading>
        <Children account={account} place={place} />
      </section>
      <Delegators account={account} />
    </>
  );
}
