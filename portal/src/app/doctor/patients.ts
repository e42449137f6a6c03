/** The patients whom a doctor's grants, teams and emergencies reach. */

import type { Account } from "../net/account";
import { CREATE, forMember, reaches, READ, UPDATE } from "../net/coverage";
import { standing, type Standing } from "../net/emergency";
import { now } from "../net/hospital";
import { isLive } from "../net/status";
import type { Doctor, Emergency, StoredGrant, Summary } from "../net/types";
import type { Reach } from "../records/Records";
import { mapFew } from "../staff/few";
import { hasLapsed } from "../staff/ruling";

export interface Patient {
  id: string;
  grants: StoredGrant[];
  emergency?: Emergency & { standing: Standing };
}

interface Held {
  grants: StoredGrant[];
  emergencies: Emergency[];
}

export async function teamsOf(account: Account, doctor: string): Promise<string[]> {
  return account.isUpgraded ? (await account.chain.memberships(doctor)).map(({ team_id }) => team_id) : [];
}

/** What is left of one patient's grants and requests, after expiry, a block and their policy. */
async function judged(account: Account, doctor: string, id: string, held: Held): Promise<Patient> {
  const { chain } = account;
  const grants = held.grants.filter((grant) => grant.patient === id && isLive(grant));
  // Only the newest request counts.
  const [request] = held.emergencies
    .filter(({ patient }) => patient === id)
    .sort((a, b) => Number(b.id) - Number(a.id));
  if (grants.length === 0 && !request) return { id, grants };

  const isBlocked = account.isUpgraded && (await chain.blocks(id)).some((block) => block.doctor === doctor);
  const state = request && standing(request, (await chain.policy(id)).mode, now(), isBlocked);
  const isOver = !state || state === "expired" || hasLapsed(request, now());
  return { id, grants: isBlocked ? [] : grants, emergency: isOver ? undefined : { ...request, standing: state } };
}

export async function loadPatients(account: Account, doctor: string): Promise<Patient[]> {
  const { chain } = account;
  const [own, emergencies] = await Promise.all([
    chain.grants("doctors", doctor),
    chain.emergencies({ doctor }),
    account.loadTeams(),
  ]);
  const shared = await mapFew(await teamsOf(account, doctor), (team) => chain.grantsToTeam(team));
  const grants = [...own, ...shared.flat().map((grant) => forMember(grant, doctor))];

  const concerned = new Set([...emergencies, ...grants].map(({ patient }) => patient));
  const patients = await mapFew([...concerned], (id) => judged(account, doctor, id, { grants, emergencies }));
  return patients.filter((patient) => patient.grants.length > 0 || patient.emergency);
}

/** Also one who has given the doctor nothing. */
export async function loadPatient(account: Account, doctor: string, id: string): Promise<Patient> {
  const { chain } = account;
  const [direct, toTeams, teams, emergencies] = await Promise.all([
    chain.grants("patients", id),
    account.isUpgraded ? chain.teamGrantsBy(id) : [],
    teamsOf(account, doctor),
    chain.emergencies({ patient: id, doctor }),
  ]);

  const grants = [
    ...direct.filter((grant) => grant.doctor === doctor),
    ...toTeams.filter(({ team_id }) => teams.includes(team_id)).map((grant) => forMember(grant, doctor)),
  ];
  return judged(account, doctor, id, { grants, emergencies });
}

export function canOpen({ grants, emergency }: Patient): boolean {
  return grants.length > 0 || emergency?.standing === "in force";
}

export function grantedHospitals({ grants }: Patient): string[] {
  return [...new Set(grants.flatMap(({ scope }) => /^hospital:(\d+)$/.exec(scope)?.[1] ?? []))];
}

export function reachOf(account: Account, { hospital_id: hospital }: Doctor, { grants, emergency }: Patient): Reach {
  const covers = (right: number, { document }: Summary): boolean =>
    grants.some((grant) => reaches(grant, document, right));
  const writing = grants.filter(({ rights }) => rights & (CREATE | UPDATE));
  return {
    hospital,
    canAdd: grants.some(({ rights, scope }) => rights & CREATE && scope === `hospital:${hospital}`),
    categories: account.categories.filter((name) =>
      writing.some(({ categories }) => categories.length === 0 || categories.includes(name)),
    ),
    canRead: (summary) => (emergency?.standing === "in force" && !summary.document.hidden) || covers(READ, summary),
    canUpdate: (summary) => summary.document.hospital_id === hospital && covers(UPDATE, summary),
  };
}
