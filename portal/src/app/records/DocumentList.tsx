/** A patient's documents from every hospital, the last filed first. */

import type { VNode } from "preact";
import { categoriesOf } from "../../client/metadata";
import type { Account } from "../net/account";
import type { Listed } from "../net/types";
import { text } from "../text";
import { Load, Problem } from "../ui/async";
import { Paged } from "../ui/parts";
import { href, type Place } from "../ui/place";
import { categoryWords, when } from "../ui/words";
import { matching, titleOf, type Filter, type Item } from "./filter";
import { FilterFields } from "./FilterFields";
import { Marks } from "./Marks";
import { exactDate, formatWords } from "./parts/words";
import { isByPatient, type Reach } from "./reach";

interface Props {
  account: Account;
  patient: string;
  reach?: Reach;
  place: Place;
  filter: Filter;
  onFilter: (filter: Filter) => void;
  /** The document that the reader comes back from. Its link gets the focus, once. */
  visited: { current?: string };
}

interface Listing {
  items: Item[];
  failures: unknown[];
}

/** The chain says what exists, so a hospital cannot hide a document from its patient. Hospitals add the titles. */
async function loadListing({ account, patient, reach }: Props): Promise<Listing> {
  const all = await account.chain.documents(patient);
  const readable = all.filter((summary) => reach?.canRead(summary) ?? true);

  const [listed, failures] = [new Map<string, Listed>(), [] as unknown[]];
  for (const hospital of new Set(readable.map(({ document }) => document.hospital_id))) {
    try {
      const items = await account
        .at(hospital)
        .readAll<Listed>(`/patients/${patient}/documents`, { operation: "LIST_DOCUMENTS", patient });
      for (const item of items) listed.set(`${hospital}/${item.document_id}`, item);
    } catch (error) {
      failures.push(error);
    }
  }

  const isWriteOnly = (item: Item): boolean =>
    Boolean(reach?.canUpdate(item) && !reach.canRead(item) && !item.document.by_patient);
  const items = all
    .map((summary) => ({ ...summary, listed: listed.get(`${summary.document.hospital_id}/${summary.document.id}`) }))
    .filter((item) => !reach || item.listed !== undefined || isWriteOnly(item));
  return { items: items.sort((a, b) => Number(b.latest.height) - Number(a.latest.height)), failures };
}

function Row({ account, place, visited, item }: Props & { item: Item }): VNode {
  const { document, latest, listed } = item;
  const metadata = listed?.metadata;
  // Here a row stands for the whole document, which its retraction has retracted.
  const status = metadata?.retraction ? "retracted" : listed?.status;
  const about = [
    metadata?.date ? text.records.dated(exactDate(metadata.date)) : text.records.filed(when(latest.anchored_at)),
    metadata && !metadata.retraction && formatWords(metadata.content_type),
    account.hospitalName(document.hospital_id),
    text.records.version(document.id, latest.version),
  ];

  function takeFocus(link: HTMLElement | null): void {
    if (!link || visited.current !== document.id) return;
    visited.current = undefined;
    link.focus();
  }

  return (
    <li>
      <div>
        <a class="link" href={href(place, document.id)} ref={takeFocus}>
          {titleOf(item)}
        </a>
        <p class="quiet">{about.filter(Boolean).join(" · ")}</p>
      </div>
      <span class="row">
        {categoriesOf(listed ?? {}).map((name) => (
          <span class="tag">{categoryWords(name)}</span>
        ))}
        <Marks
          status={status}
          metadata={metadata}
          isByPatient={isByPatient(document, metadata)}
          isHidden={document.hidden}
        />
      </span>
    </li>
  );
}

export function DocumentList(props: Props): VNode {
  const { account, filter, onFilter } = props;
  return (
    <Load from={() => loadListing(props)}>
      {({ items, failures }) => (
        <>
          {failures.map((failure) => (
            <Problem error={failure} />
          ))}
          {items.length + failures.length === 0 && <p class="empty">{text.records.list.none}</p>}
          {items.length > 0 && <FilterFields account={account} items={items} value={filter} onChange={onFilter} />}
          <Paged items={matching(account, items, filter)}>
            {(shown) => (
              <ol class="list">
                {shown.map((item) => (
                  <Row key={item.document.id} {...props} item={item} />
                ))}
              </ol>
            )}
          </Paged>
        </>
      )}
    </Load>
  );
}
