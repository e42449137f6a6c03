/** What stands in a request's way, and what agreeing to it would change. */

import type { Account } from "../../net/account";
import type { Asking } from "../../net/asking";
import { GATEWAY_RIGHTS } from "../../net/gateways";
import { allowRecovery, type Message } from "../../net/messages";
import type { DocumentHead, Member } from "../../net/types";
import { text } from "../../text";
import { needsUpgrade } from "../../ui/words";
import { isBlocked, type Consents } from "../state/consents";
import { covers, grantTo, heldBy, type Grantee, type Terms } from "../state/grantee";
import { isPractising } from "../state/record";
import type { Feed } from "./feeds";

/** What the patient leaves of a request. */
export interface Choice {
  hospitals: string[];
  rights: number;
  hours: number;
  categories: string[];
  allowsRecovery: boolean;
  allowsGateways: boolean;
  /** By scope, where the patient has said whether a present grant stays. */
  keeps: Partial<Record<string, boolean>>;
}

/** What would happen at one hospital. */
export interface Step {
  terms: Terms;
  held?: Terms;
  /** The new terms lack something that the grantee has now. */
  wouldLose: boolean;
  /** Documents have moved there since the present grant, which does not reach them. */
  missesMoved?: boolean;
  /** The present grant stays, and none is made. */
  isKept: boolean;
}

function granteeObstacle(account: Account, consents: Consents, grantee: Grantee): string | undefined {
  const words = text.patient.ask.refusals;
  if ("team" in grantee) {
    if (!account.teams) return needsUpgrade(text.patient.team.later);
    const team = account.teams.find(({ id }) => id === grantee.team);
    return team && account.isActiveHospital(team.hospital_id) ? undefined : words.unknownTeam;
  }

  if (!account.doctor(grantee.doctor)) return words.unknownDoctor;
  if (!isPractising(account, grantee.doctor)) return words.inactive(account.name(grantee.doctor));
  return isBlocked(consents, grantee.doctor) ? words.blocked(account.name(grantee.doctor)) : undefined;
}

/** Why nobody should agree to it, if there is a reason. */
export function obstacleTo(account: Account, consents: Consents, asking: Asking): string | undefined {
  const { grantee, hospitals, recovery, gateways } = asking;
  const isKnown = (id: string): boolean => account.hospitals.some((one) => one.id === id);

  if (
    !hospitals.every(isKnown) ||
    (gateways && !isKnown(gateways)) ||
    (recovery && !account.isActiveHospital(recovery))
  )
    return text.patient.ask.refusals.unknownHospital;
  return grantee && granteeObstacle(account, consents, grantee);
}

export function allOf({ hospitals, rights, hours, recovery, gateways }: Asking): Choice {
  const leaves = { allowsRecovery: Boolean(recovery), allowsGateways: Boolean(gateways) };
  return { hospitals, rights, hours, categories: [], ...leaves, keeps: {} };
}

/** Never more than was asked. A grant that already gives all that is chosen stays, unless the patient says otherwise. */
export function stepsOf(
  asking: Asking,
  choice: Choice,
  consents: Consents,
  documents: DocumentHead[],
  now: number,
): Step[] {
  const { grantee } = asking;
  const rights = asking.rights & choice.rights;
  if (!grantee || !rights) return [];

  const expires_at = String(now + Math.min(asking.hours, choice.hours) * 3600);
  const hospitals = [...new Set(asking.hospitals)].filter((id) => choice.hospitals.includes(id));
  return hospitals.map((id) => {
    const terms = { scope: `hospital:${id}`, rights, categories: choice.categories, expires_at };
    const held = heldBy(consents, grantee, terms.scope);
    if (!held || covers(terms, held)) return { terms, held, wouldLose: false, isKept: false };

    const missesMoved = documents.some(
      (one) => one.hospital_id === id && Number(one.moved_at_height) >= Number(held.height),
    );
    const isKept = choice.keeps[terms.scope] ?? (covers(held, terms) && !missesMoved);
    return { terms, held, wouldLose: true, missesMoved, isKept };
  });
}

/** Whether a gateway among the team's members could file under the team's grant, with no grant of its own. */
export function admitsGateway(account: Account, steps: Step[], members: Member[]): boolean {
  const rightsAt = (hospital?: string): number => {
    const step = steps.find(({ terms }) => terms.scope === `hospital:${hospital ?? ""}`);
    return (step?.isKept ? step.held : step?.terms)?.rights ?? 0;
  };
  return members.some(({ doctor }) => rightsAt(account.gateway(doctor)?.hospital_id) & GATEWAY_RIGHTS);
}

interface Answer {
  steps: Step[];
  feeds: Feed[];
  allowsRecovery: boolean;
  /** The hospitals that may recover the record now. They all stay. */
  recovering: string[];
}

export function messagesOf(
  patient: string,
  { grantee, recovery }: Asking,
  { steps, feeds, allowsRecovery, recovering }: Answer,
): Message[] {
  const grants = grantee
    ? steps.filter(({ isKept }) => !isKept).map(({ terms }) => grantTo(patient, grantee, terms))
    : [];
  const toGateways = feeds.flatMap(({ gateway, terms }) => (terms ? grantTo(patient, { doctor: gateway }, terms) : []));
  const addsRecovery = recovery && allowsRecovery && !recovering.includes(recovery);
  return [...grants, ...toGateways, ...(addsRecovery ? [allowRecovery(patient, [...recovering, recovery])] : [])];
}
