/** What a grant reaches. It mirrors the chain's rule, to spare requests that would be refused. */

import type { DocumentHead, StoredGrant } from "./types";

export const CREATE = 1;
export const READ = 2;
export const UPDATE = 4;

/** A move must not widen a grant: one made before it gains nothing at the new hospital. */
export function reaches({ rights, scope, height }: StoredGrant, document: DocumentHead, right: number): boolean {
  if (!(rights & right)) return false;

  const isSinceMove = Number(height) > Number(document.moved_at_height);
  if (scope === `hospital:${document.hospital_id}`) return !document.hidden && isSinceMove;
  return scope === `document:${document.id}` && (right === READ || isSinceMove);
}
