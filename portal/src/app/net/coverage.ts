/** What a grant reaches. It mirrors the chain's rule, to spare requests that would be refused. */

import type { DocumentHead, StoredGrant, StoredTeamGrant } from "./types";

export const CREATE = 1;
export const READ = 2;
export const UPDATE = 4;

export function isTeams({ team_id = "0" }: StoredGrant): boolean {
  return team_id !== "0";
}

/** A team's grant as it applies to one member. */
export function forMember(grant: StoredTeamGrant, doctor: string): StoredGrant {
  return { ...grant, doctor };
}

/** A move must not widen a grant: one made before it gains nothing at the new hospital. */
export function reaches(grant: StoredGrant, document: DocumentHead, right: number): boolean {
  const { rights, scope, height } = grant;
  if (!(rights & right) || (isTeams(grant) && document.hidden)) return false;

  const isSinceMove = Number(height) > Number(document.moved_at_height);
  if (scope === `hospital:${document.hospital_id}`) return !document.hidden && isSinceMove;
  return scope === `document:${document.id}` && (right === READ || isSinceMove);
}
