import type { Account } from "../net/account";
import type { DocumentHead, Metadata, Summary } from "../net/types";

/** What a doctor may try. The hospitals decide; this only spares prompts and refusals. */
export interface Reach {
  hospital: string;
  canAdd: boolean;
  categories: string[];
  canRead: (summary: Summary) => boolean;
  canUpdate: (summary: Summary) => boolean;
}

/** The patient or their guardian. A delegate only reads. */
export function isOwner(account: Account, reach?: Reach): boolean {
  return !reach && !account.isDelegate;
}

/** Either one's word is enough, so that no hospital can pass it off as a doctor's. */
export function isByPatient(head: DocumentHead, metadata?: Metadata | null): boolean {
  return head.by_patient === true || metadata?.by_patient === true;
}
