/** An arbiter's pages: the emergencies that wait, and recent rulings. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Account } from "../net/account";
import type { Emergency } from "../net/types";
import "../staff/staff.css";
import { text } from "../text";
import { Load } from "../ui/async";
import { Fold } from "../ui/parts";
import { NoSuchPage, Tabs, type Place } from "../ui/place";
import { loadRulings, RECENT } from "./docket";
import { Reason, Request } from "./Request";
import { Waiting, type Ruled } from "./Waiting";

function Ruling({ account, emergency }: { account: Account; emergency: Emergency }): VNode {
  const words = text.staff.arbiter;
  const isApproved = emergency.ruling === "RULING_APPROVED";
  return (
    <li>
      <div>
        <span class={isApproved ? "tag good" : "tag bad"}>{isApproved ? words.wasApproved : words.wasRefused}</span>{" "}
        <span class="quiet">{words.ruledBy(account.name(emergency.arbiter ?? ""))}</span>
        <Request account={account} emergency={emergency} />
        <Fold title={words.reason}>
          <Reason account={account} emergency={emergency} />
        </Fold>
      </div>
    </li>
  );
}

function Rulings({ account, ruled }: { account: Account; ruled: Ruled[] }): VNode {
  const words = text.staff.arbiter;
  const own = ruled.map(({ id }) => id);
  return (
    <section class="card">
      <h2>{words.tabs.ruled}</h2>
      <p class="quiet">{words.recent(RECENT)}</p>
      <Load from={() => loadRulings(account.chain, own)}>
        {(rulings) =>
          rulings.length === 0 ? (
            <p class="empty">{words.noRulings}</p>
          ) : (
            <ol class="list">
              {rulings.map((emergency) => (
                <Ruling key={emergency.id} account={account} emergency={emergency} />
              ))}
            </ol>
          )
        }
      </Load>
    </section>
  );
}

export function ArbiterHome({ account, place }: { account: Account; place: Place }): VNode {
  const [tab = "waiting"] = place.rest;
  const [ruled, setRuled] = useState<Ruled[]>([]);
  const onRuled = (one: Ruled): void => {
    setRuled((earlier) => [one, ...earlier]);
  };

  return (
    <>
      <Tabs label={text.staff.arbiter.pages} place={place} shown={tab} tabs={text.staff.arbiter.tabs} />
      {tab === "waiting" ? (
        <Waiting account={account} ruled={ruled} onRuled={onRuled} />
      ) : tab === "ruled" ? (
        <Rulings account={account} ruled={ruled} />
      ) : (
        <NoSuchPage />
      )}
    </>
  );
}
