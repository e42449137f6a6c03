/** A patient's documents from every hospital, newest first. */

import { Fragment, type ComponentChildren, type VNode } from "preact";
import { useState } from "preact/hooks";
import { categoriesOf } from "../../client/metadata";
import type { Account } from "../net/account";
import type { Listed, Summary } from "../net/types";
import { Load, reason } from "../ui/async";
import { Paged } from "../ui/parts";
import type { Place } from "../ui/place";
import { when } from "../ui/words";
import { matching, NO_FILTER, titleOf, type Item } from "./filter";
import { FilterFields } from "./FilterFields";
import { Marks } from "./Marks";
import { Upload } from "./Upload";
import { Viewer } from "./Viewer";

/** What a doctor may try. The hospitals decide; this only spares prompts and refusals. */
export interface Reach {
  hospital: string;
  canAdd: boolean;
  categories: string[];
  canRead: (summary: Summary) => boolean;
  canUpdate: (summary: Summary) => boolean;
}

interface Props {
  account: Account;
  patient: string;
  reach?: Reach;
  place: Place;
  /** Shown under the list, and mounted afresh when that is refreshed, so that the two agree. */
  children?: ComponentChildren;
}

interface Timeline {
  items: Item[];
  failures: string[];
}

/** The chain says what exists, so a hospital cannot hide a document from its patient. Hospitals add the titles. */
async function loadTimeline({ account, patient, reach }: Props): Promise<Timeline> {
  const all = await account.chain.documents(patient);
  const readable = all.filter((summary) => reach?.canRead(summary) ?? true);
  const [listed, failures] = [new Map<string, Listed>(), [] as string[]];
  for (const hospital of new Set(readable.map(({ document }) => document.hospital_id))) {
    try {
      const items = await account
        .at(hospital)
        .readAll<Listed>(`/patients/${patient}/documents`, { operation: "LIST_DOCUMENTS", patient });
      for (const item of items) listed.set(`${hospital}/${item.document_id}`, item);
    } catch (error) {
      failures.push(reason(error));
    }
  }
  const items = all
    .map((summary) => ({ ...summary, listed: listed.get(`${summary.document.hospital_id}/${summary.document.id}`) }))
    .filter((item) => !reach || item.listed !== undefined || (reach.canUpdate(item) && !reach.canRead(item)));
  return { items: items.sort((a, b) => Number(b.latest.height) - Number(a.latest.height)), failures };
}

export function Records(props: Props): VNode {
  const { account, patient, reach, children } = props;
  const [open, setOpen] = useState<Summary | undefined>(undefined);
  const [refreshes, setRefreshes] = useState(0);
  const [filter, setFilter] = useState(NO_FILTER);
  if (open) {
    return (
      <Viewer
        account={account}
        id={open.document.id}
        canRead={reach?.canRead(open) ?? true}
        updateIn={reach?.canUpdate(open) ? reach.categories : undefined}
        from="documents"
        onClose={() => {
          setOpen(undefined);
        }}
      />
    );
  }
  return (
    <>
      <Load from={() => loadTimeline(props)}>
        {({ items, failures }, reload) => (
          <>
            <section class="card">
              <div class="row spread">
                <h2>Documents</h2>
                <button
                  onClick={() => {
                    reload();
                    setRefreshes(refreshes + 1);
                  }}
                >
                  Refresh
                </button>
              </div>
              {failures.map((failure) => (
                <p class="notice bad" role="alert">
                  {failure}
                </p>
              ))}
              {items.length + failures.length === 0 && <p class="empty">There are no documents to show.</p>}
              {items.length > 0 && <FilterFields account={account} items={items} value={filter} onChange={setFilter} />}
              <Paged items={matching(account, items, filter)}>
                {(shown) => (
                  <ol class="list">
                    {shown.map((item) => {
                      const { document, latest, listed } = item;
                      // Here a row stands for the whole document, which its retraction has retracted.
                      const status = listed?.metadata?.retraction ? "retracted" : listed?.status;
                      return (
                        <li key={document.id}>
                          <div>
                            <button
                              class="link"
                              onClick={() => {
                                setOpen(item);
                              }}
                            >
                              {titleOf(item)}
                            </button>
                            <p class="quiet">
                              {when(latest.anchored_at)} · {account.hospitalName(document.hospital_id)} · {document.id},
                              version {latest.version}
                            </p>
                          </div>
                          <span class="row">
                            {categoriesOf(listed ?? {}).map((name) => (
                              <span class="tag">{name}</span>
                            ))}
                            <Marks status={status} metadata={listed?.metadata} />
                          </span>
                        </li>
                      );
                    })}
                  </ol>
                )}
              </Paged>
            </section>
            {reach?.canAdd && (
              <section class="card">
                <h2>Add a document</h2>
                <Upload
                  account={account}
                  patient={patient}
                  hospital={reach.hospital}
                  categories={reach.categories}
                  onStored={reload}
                />
              </section>
            )}
          </>
        )}
      </Load>
      <Fragment key={refreshes}>{children}</Fragment>
    </>
  );
}
