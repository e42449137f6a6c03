/** The documents that a doctor wrote, which they can retract even once their grant has ended. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Account } from "../net/account";
import type { Summary } from "../net/types";
import { isOwnWork, OwnRetraction } from "../records/OwnRetraction";
import { text } from "../text";
import { Load } from "../ui/async";
import { Fold, Input, Paged } from "../ui/parts";
import { Address } from "../ui/Who";
import { when } from "../ui/words";

function Row({ account, summary: { document, latest } }: { account: Account; summary: Summary }): VNode {
  const words = text.doctor.authored;
  const [isRetracted, setRetracted] = useState(false);

  function action(): VNode {
    if (isRetracted)
      return (
        <p class="notice good" role="status">
          {words.retracted(document.id)}
        </p>
      );
    if (!isOwnWork(account, document, latest)) return <p class="quiet">{words.notOwn}</p>;
    return (
      <Fold title={words.retract(document.id)}>
        <OwnRetraction
          account={account}
          head={document}
          onRetracted={() => {
            setRetracted(true);
          }}
        />
      </Fold>
    );
  }

  return (
    <li>
      <div>
        <strong>{words.version(document.id, latest.version)}</strong>
        <p class="quiet">
          {when(latest.anchored_at)} · {account.hospitalName(document.hospital_id)} ·{" "}
          {account.seenAs.get(document.patient) ?? text.staff.patient} <Address address={document.patient} />
        </p>
        {action()}
      </div>
    </li>
  );
}

function List({ account, documents }: { account: Account; documents: Summary[] }): VNode {
  const words = text.doctor.authored;
  const [search, setSearch] = useState("");
  if (documents.length === 0) return <p class="empty">{words.none}</p>;

  const wanted = search.toLowerCase().replace(/\s/g, "");
  const matching = documents
    .filter(({ document }) => `${document.id} ${document.patient}`.toLowerCase().includes(wanted))
    .sort((one, other) => Number(other.latest.height) - Number(one.latest.height));
  return (
    <>
      <p class="quiet">{words.untitled}</p>
      <Input label={words.filter} value={search} onChange={setSearch} />
      <Paged items={matching}>
        {(shown) => (
          <ol class="list">
            {shown.map((summary) => (
              <Row key={summary.document.id} account={account} summary={summary} />
            ))}
          </ol>
        )}
      </Paged>
    </>
  );
}

export function Authored({ account }: { account: Account }): VNode {
  const words = text.doctor.authored;
  return (
    <section class="card">
      <h2>{words.title}</h2>
      <p class="quiet">{words.why}</p>
      <Fold title={words.list}>
        <Load from={() => account.chain.documentsBy(account.wallet.address)}>
          {(documents) => <List account={account} documents={documents} />}
        </Load>
      </Fold>
    </section>
  );
}
