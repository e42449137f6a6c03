/** The patients whom a doctor's grants and emergencies reach. */

import type { Account } from "../net/account";
import { CREATE, reaches, READ, UPDATE } from "../net/coverage";
import { standing, type Standing } from "../net/emergency";
import { now } from "../net/hospital";
import type { Doctor, Emergency, StoredGrant, Summary } from "../net/types";
import type { Reach } from "../records/Records";

export interface Patient {
  id: string;
  grants: StoredGrant[];
  emergency?: Emergency & { standing: Standing };
}

export async function loadPatients({ chain }: Account, doctor: string): Promise<Patient[]> {
  const [grants, emergencies] = await Promise.all([chain.grants("doctors", doctor), chain.emergencies({ doctor })]);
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
      standing: standing(emergency, (await chain.policy(emergency.patient)).mode, now()),
    })),
  );
  for (const emergency of judged) if (emergency.standing !== "expired") entry(emergency.patient).emergency = emergency;
  for (const grant of grants) if (Number(grant.expires_at) > now()) entry(grant.patient).grants.push(grant);
  return [...patients.values()];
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
