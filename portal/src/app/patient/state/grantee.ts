/** A doctor and a team alike, as whom a grant is for. */

import type { Account } from "../../net/account";
import type { Asking } from "../../net/asking";
import { grantAccess, grantTeam, type Message } from "../../net/messages";
import type { Grant } from "../../net/types";
import type { Consents } from "./consents";

export type Grantee = NonNullable<Asking["grantee"]>;
export type Terms = Omit<Grant, "patient" | "doctor">;
/** With the height at which it was granted. */
export type Held = Terms & { height: string };

export function granteeName(account: Account, grantee: Grantee): string {
  return "team" in grantee ? account.teamName(grantee.team) : account.name(grantee.doctor);
}

export function grantTo(patient: string, grantee: Grantee, terms: Terms): Message {
  return "team" in grantee
    ? grantTeam({ ...terms, patient, team_id: grantee.team })
    : grantAccess({ ...terms, patient, doctor: grantee.doctor });
}

/** What a new grant for that scope would replace. */
export function heldBy({ grants, teamGrants }: Consents, grantee: Grantee, scope: string): Held | undefined {
  const theirs: Held[] =
    "team" in grantee
      ? teamGrants.filter(({ team_id }) => team_id === grantee.team)
      : grants.filter(({ doctor }) => doctor === grantee.doctor);
  return theirs.find((grant) => grant.scope === scope);
}

/** Whether one grant allows all that another for the same scope does, and for as long. */
export function covers(one: Terms, other: Terms): boolean {
  const hasCategories =
    one.categories.length === 0 ||
    (other.categories.length > 0 && other.categories.every((name) => one.categories.includes(name)));
  const hasRights = (one.rights & other.rights) === other.rights;
  return hasCategories && hasRights && Number(one.expires_at) >= Number(other.expires_at);
}
