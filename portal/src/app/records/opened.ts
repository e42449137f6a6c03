/** Finds the document that an address names. */

import type { Account } from "../net/account";
import { readHistory, type Described } from "../net/documents";
import { unlessMissing } from "../net/http";
import type { Anchor, CatalogueItem, DocumentHead } from "../net/types";
import { reason } from "../ui/async";
import type { Reach } from "./reach";

const DOCUMENT_ID = /^DOC-[1-9]\d{0,14}$/;

export interface Opened {
  head: DocumentHead;
  versions: Anchor[];
  canRead: boolean;
  canUpdate: boolean;
  catalogue: CatalogueItem[];
  described: Described;
  /** Why the hospital described no version. */
  failure?: string;
}

/** Anyone can write an address. So no hospital is asked unless the document is this patient's, and within reach. */
export async function open(account: Account, patient: string, id: string, reach?: Reach): Promise<Opened | undefined> {
  const { chain } = account;
  const head = DOCUMENT_ID.test(id) ? await chain.document(id).catch(unlessMissing) : undefined;
  if (head?.patient !== patient) return undefined;

  // Without the catalogue, a type is shown as its code.
  const [versions, catalogue] = await Promise.all([chain.versions(id), chain.catalogue().catch(() => [])]);
  const latest = versions.at(-1);
  if (!latest) return undefined;

  const canRead = reach?.canRead({ document: head, latest }) ?? true;
  const canUpdate = !head.by_patient && (reach?.canUpdate({ document: head, latest }) ?? false);
  if (!canRead && !canUpdate) return undefined;

  const bare: Opened = { head, versions, canRead, canUpdate, catalogue, described: new Map() };
  try {
    return canRead ? { ...bare, described: await readHistory(account, head) } : bare;
  } catch (error) {
    return { ...bare, failure: reason(error) };
  }
}
