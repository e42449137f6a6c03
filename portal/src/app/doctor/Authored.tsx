/** The documents that a doctor wrote, which they can retract even once their grant has ended. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Account } from "../net/account";
import type { Summary } from "../net/types";
import { isOwnWork, OwnRetraction } from "../records/OwnRetraction";
import { Load } from "../ui/async";
import { Fold, Input, Paged } from "../ui/parts";
import { Address } from "../ui/Who";
import { when } from "../ui/words";

function Row({ account, summary: { document, latest } }: { account: Account; summary: Summary }): VNode {
  const [isRetracted, setRetracted] = useState(false);

  function action(): VNode {
    if (isRetracted)
      return (
        <p class="notice good" role="status">
          {document.id} is retracted.
        </p>
      );
    if (!isOwnWork(account, document, latest))
      return <p class="quiet">Someone else wrote its newest version, so you need a grant to retract it.</p>;
    return (
      <Fold title={`Retract ${document.id}`}>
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
        <strong>
          {document.id}, version {latest.version}
        </strong>
        <p class="quiet">
          {when(latest.anchored_at)} · {account.hospitalName(document.hospital_id)} · patient{" "}
          {account.seenAs.get(document.patient)} <Address address={document.patient} />
        </p>
        {action()}
      </div>
    </li>
  );
}

function List({ account, documents }: { account: Account; documents: Summary[] }): VNode {
  const [search, setSearch] = useState("");
  if (documents.length === 0) return <p class="empty">You have written none.</p>;

  const matching = documents
    .filter(({ document }) => `${document.id} ${document.patient}`.toLowerCase().includes(search.trim().toLowerCase()))
    .sort((one, other) => Number(other.latest.height) - Number(one.latest.height));
  return (
    <>
      <p class="quiet">The chain lists these, so they have no titles here, and may be retracted already.</p>
      <Input label="Document's or patient's ID" value={search} onChange={setSearch} />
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
  return (
    <section class="card">
      <h2>Documents you wrote</h2>
      <p class="quiet">You can retract a wrong one even after your access has ended.</p>
      <Fold title="List them">
        <Load from={() => account.chain.documentsBy(account.wallet.address)}>
          {(documents) => <List account={account} documents={documents} />}
        </Load>
      </Fold>
    </section>
  );
}
