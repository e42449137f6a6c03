/** The requests that await a ruling, the most urgent first, and the latest that have one. */

import type { Account } from "../net/account";
import type { Chain } from "../net/chain";
import { standing } from "../net/emergency";
import { now } from "../net/hospital";
import type { Emergency, Mode } from "../net/types";
import { mapFew } from "../staff/few";
import { hasLapsed } from "../staff/ruling";

/** In the order of the list: a doctor waits, a doctor reads, and those where a ruling opens nothing now. */
const URGENCIES = ["blocking", "reading", "forbidden", "past"] as const;
export type Urgency = (typeof URGENCIES)[number];

export const RECENT = 30;

export interface Case extends Emergency {
  urgency: Urgency;
}

function isPast(emergency: Emergency, time: number): boolean {
  const { ended, expires_at } = emergency;
  return ended || hasLapsed(emergency, time) || (expires_at !== "0" && Number(expires_at) <= time);
}

export function urgencyOf(emergency: Emergency, mode: Mode, isBlocked: boolean, time: number): Urgency {
  if (isPast(emergency, time)) return "past";
  if (mode === "MODE_NONE") return "forbidden";
  return standing(emergency, mode, time, isBlocked) === "in force" ? "reading" : "blocking";
}

/** Among equals, whoever has waited longest. */
export function inOrder(cases: Case[]): Case[] {
  const rank = ({ urgency }: Case): number => URGENCIES.indexOf(urgency);
  return cases.toSorted((one, other) => rank(one) - rank(other) || Number(one.id) - Number(other.id));
}

export async function loadCases({ chain, isUpgraded }: Account): Promise<Case[]> {
  async function judged(emergency: Emergency): Promise<Case> {
    if (isPast(emergency, now())) return { ...emergency, urgency: "past" };

    const { patient, doctor } = emergency;
    const [{ mode }, blocks] = await Promise.all([chain.policy(patient), isUpgraded ? chain.blocks(patient) : []]);
    const isBlocked = blocks.some((block) => block.doctor === doctor);
    return { ...emergency, urgency: urgencyOf(emergency, mode, isBlocked, now()) };
  }

  // With no filter, the chain lists only those that await a ruling.
  return inOrder(await mapFew(await chain.emergencies({}), judged));
}

/** Requests are numbered from 1 with no gaps, and no query gives the last. So this doubles its step, then halves it. */
export async function lastNumber(exists: (id: number) => Promise<boolean>): Promise<number> {
  let [last, step] = [0, 1];
  for (; step < 2 ** 40 && (await exists(last + step)); step *= 2) last += step;
  for (step /= 2; step >= 1; step /= 2) if (await exists(last + step)) last += step;
  return last;
}

/** `own` is those that this page ruled on, the latest first. The chain keeps no list of rulings. */
export async function loadRulings(chain: Chain, own: string[]): Promise<Emergency[]> {
  const last = await lastNumber(async (id) => (await chain.emergency(String(id))) !== undefined);
  const newest = Array.from({ length: Math.min(RECENT, last) }, (_, back) => String(last - back));

  const found = await mapFew([...new Set([...own.slice(0, RECENT), ...newest])], (id) => chain.emergency(id));
  return found.flatMap((emergency) => (emergency && emergency.ruling !== "RULING_PENDING" ? emergency : []));
}
