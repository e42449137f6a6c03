/** The part of a request that lets a hospital's gateways add results. */

import type { Account } from "../../net/account";
import type { Asking } from "../../net/asking";
import { forGateway, gatewayTerms } from "../../net/gateways";
import { isBlocked, type Consents } from "../state/consents";
import { covers, heldBy, type Terms } from "../state/grantee";

/** What would happen to one gateway. */
export interface Feed {
  gateway: string;
  held?: Terms;
  /** The grant that would be made, if one would. */
  terms?: Terms;
}

export interface Offer {
  hospital: string;
  /** Those that can be granted. */
  gateways: string[];
  /** Why some, or all, are left out. */
  leftOut?: "foreign" | "none" | "blocked";
}

function hospitalOf(account: Account, grantee: Asking["grantee"]): string | undefined {
  if (!grantee) return undefined;
  const asker =
    "team" in grantee ? account.teams?.find(({ id }) => id === grantee.team) : account.doctor(grantee.doctor);
  return asker?.hospital_id;
}

/** One hospital's request carries no other's gateways. */
export function offerOf(account: Account, consents: Consents, asking: Asking): Offer | undefined {
  const hospital = asking.gateways;
  if (!hospital) return undefined;

  const askers = [hospitalOf(account, asking.grantee), asking.recovery];
  if (askers.some((one) => one !== undefined && one !== hospital))
    return { hospital, gateways: [], leftOut: "foreign" };

  const active = account.gatewaysAt(hospital);
  if (active.length === 0) return { hospital, gateways: [], leftOut: "none" };

  const gateways = active.filter((address) => !isBlocked(consents, address));
  return { hospital, gateways, leftOut: gateways.length < active.length ? "blocked" : undefined };
}

/** A present grant keeps its rights and categories. It is only prolonged, and only if it lies within what is chosen. */
function renewal(held: Terms, chosen: Terms): Terms | undefined {
  const prolonged = { ...chosen, rights: held.rights, categories: held.categories };
  return covers(chosen, held) ? prolonged : undefined;
}

/** The categories that the patient ticks hold for everything on the page. The request's hours are not the gateways'. */
export function feedsOf(
  offer: Offer | undefined,
  { allowsGateways, categories }: { allowsGateways: boolean; categories: string[] },
  consents: Consents,
  now: number,
): Feed[] {
  if (!offer) return [];

  const chosen = gatewayTerms(offer.hospital, now, categories);
  return offer.gateways.map((gateway) => {
    const present = heldBy(consents, { doctor: gateway }, chosen.scope);
    // A grant only to read gives a gateway nothing.
    const held = present && forGateway(present).rights ? forGateway(present) : undefined;
    if (!allowsGateways) return { gateway, held };
    return { gateway, held, terms: held ? renewal(held, chosen) : chosen };
  });
}
