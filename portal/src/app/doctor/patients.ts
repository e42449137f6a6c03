/** The patients whom a doctor's grants, teams and emergencies reach. */

import type { Account } from "../net/account";
import { CREATE, forMember, reaches, READ, UPDATE } from "../net/coverage";
import { standing, type Standing } from "../net/emergency";
import { now } from "../net/hospital";
import type { Chain } from "../net/chain";
import type { Doctor, Emergency, StoredGrant, Summary } from "../net/types";
import type { Reach } from "../records/Records";

const QUERIES_AT_ONCE = 16;

export interface Patient {
  id: string;
  grants: StoredGrant[];
  emergency?: Emergency & { standing: Standing };
}

async function teamsGrants(chain: Chain, doctor: string): Promise<StoredGrant[]> {
  const memberships = await chain.memberships(doctor);
  const grants = await Promise.all(memberships.map(({ team_id }) => chain.grantsToTeam(team_id)));
  return grants.flat().map((grant) => forMember(grant, doctor));
}

/** Those of the patients who have blocked the doctor. A ward has many, so they are asked about a few at a time. */
async function blocking(chain: Chain, doctor: string, patients: string[]): Promise<Set<string>> {
  const [waiting, found] = [[...new Set(patients)], new Set<string>()];
  async function work(): Promise<void> {
    for (let patient = waiting.pop(); patient; patient = waiting.pop())
      if ((await chain.blocks(patient)).some((block) => block.doctor === doctor)) found.add(patient);
  }

  await Promise.all(Array.from({ length: QUERIES_AT_ONCE }, work));
  return found;
}

export async function loadPatients(account: Account, doctor: string): Promise<Patient[]> {
  const { chain } = account;
  const [own, emergencies] = await Promise.all([
    chain.grants("doctors", doctor),
    chain.emergencies({ doctor }),
    account.loadTeams(),
  ]);
  const shared = account.isUpgraded ? await teamsGrants(chain, doctor) : [];
  const grants = [...own, ...shared].filter(({ expires_at }) => Number(expires_at) > now());
  const concerned = [...grants, ...emergencies].map(({ patient }) => patient);
  const blockedBy = await blocking(chain, doctor, account.isUpgraded ? concerned : []);

  const patients = new Map<string, Patient>();
  const entry = (id: string): Patient => {
    const patient = patients.get(id) ?? { id, grants: [] };
    patients.set(id, patient);
    return patient;
  };
  // Only the newest request about each patient counts, and they come oldest first.
  const newest = [...new Map(emergencies.map((emergency) => [emergency.patient, emergency])).values()];
  const judged = await Promise.all(
    newest.map(async (emergency) => ({
      ...emergency,
      standing: standing(
        emergency,
        (await chain.policy(emergency.patient)).mode,
        now(),
        blockedBy.has(emergency.patient),
      ),
    })),
  );
  for (const emergency of judged) if (emergency.standing !== "expired") entry(emergency.patient).emergency = emergency;
  for (const grant of grants) if (!blockedBy.has(grant.patient)) entry(grant.patient).grants.push(grant);
  return [...patients.values()];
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
