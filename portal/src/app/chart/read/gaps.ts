/** The gaps that this page finds itself. Unlike those that a hospital signs, they are in the reader's language. */

import type { Gap } from "../merge/chart";

export interface OwnGap extends Gap {
  isOwn: true;
  details?: string;
}

/** Words that are looked up whenever they are shown, since a reading outlasts a change of language. */
export type Wording = () => string;

export function ownGap(hospital: string, document_id: string, wording: Wording, details?: string): OwnGap {
  return {
    isOwn: true,
    hospital_id: Number(hospital),
    document_id,
    details,
    get reason() {
      return wording();
    },
  };
}

export function isOwnGap(gap: Gap): gap is OwnGap {
  return "isOwn" in gap;
}
