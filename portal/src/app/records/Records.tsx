/** A patient's documents: the list, the form that adds to it, and the one that the address names. */

import { Fragment, type ComponentChildren, type VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Account } from "../net/account";
import { MAX_MIB } from "../net/documents";
import { text } from "../text";
import { href, type Place } from "../ui/place";
import { DocumentList } from "./DocumentList";
import { Filing } from "./filing/Filing";
import { OwnFiling } from "./filing/OwnFiling";
import { useBatch } from "./filing/useBatch";
import { NO_FILTER } from "./filter";
import { isOwner, type Reach } from "./reach";
import { Viewer } from "./Viewer";

export type { Reach };

interface Props {
  account: Account;
  patient: string;
  reach?: Reach;
  place: Place;
  /** Shown under the list, and mounted afresh when that is refreshed, so that the two agree. */
  children?: ComponentChildren;
}

export function Records({ account, patient, reach, place, children }: Props): VNode {
  const [round, setRound] = useState(0);
  // These outlast a visit to a document.
  const [filter, setFilter] = useState(NO_FILTER);
  const batch = useBatch(href(place));
  const visited = useRef<string | undefined>(undefined);

  const [id] = place.rest;
  if (id) {
    visited.current = id;
    return <Viewer key={id} {...{ account, patient, reach, place }} back={text.records.viewer.backToDocuments} />;
  }

  function refresh(): void {
    setRound((last) => last + 1);
  }

  return (
    <>
      {reach?.canAdd && (
        <section class="card unprinted">
          <h2>{text.records.filing.title}</h2>
          <Filing
            batch={batch}
            destination={{ hospital: reach.hospital, maxMib: MAX_MIB }}
            terms={{ categories: reach.categories }}
            onStored={refresh}
          />
        </section>
      )}
      {isOwner(account, reach) && (
        <section class="card unprinted">
          <OwnFiling account={account} patient={patient} batch={batch} onStored={refresh} />
        </section>
      )}
      <section class="card">
        <div class="row spread">
          <h2>{text.records.list.title}</h2>
          <button onClick={refresh}>{text.common.refresh}</button>
        </div>
        <DocumentList key={round} {...{ account, patient, reach, place, filter, visited }} onFilter={setFilter} />
      </section>
      <Fragment key={round}>{children}</Fragment>
    </>
  );
}
