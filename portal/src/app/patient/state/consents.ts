/** Whom a patient lets in, and whom they keep out, as the chain has it now. */

import type { Account } from "../../net/account";
import { isLive } from "../../net/status";
import type { Block, Member, StoredGrant, StoredTeamGrant, Summary } from "../../net/types";

/** Only grants that are live are here. */
export interface Consents {
  grants: StoredGrant[];
  teamGrants: StoredTeamGrant[];
  /** Of the teams that have a grant. */
  members: Member[];
  blocks: Block[];
}

export async function loadConsents(account: Account, patient: string): Promise<Consents> {
  const { chain } = account;
  const [own] = await Promise.all([chain.grants("patients", patient), account.loadTeams()]);
  const grants = own.filter(isLive);
  if (!account.isUpgraded) return { grants, teamGrants: [], members: [], blocks: [] };

  const [shared, blocks] = await Promise.all([
    chain.teamGrantsBy(patient),
    chain.blocks(patient),
    account.loadGateways(),
  ]);
  const teamGrants = shared.filter(isLive);
  const teams = [...new Set(teamGrants.map(({ team_id }) => team_id))];
  const members = await Promise.all(teams.map((team) => chain.members(team)));
  return { grants, teamGrants, members: members.flat(), blocks };
}

export function isBlocked({ blocks }: Consents, doctor: string): boolean {
  return blocks.some((block) => block.doctor === doctor);
}

/** The teams through which the doctor gets in, whatever becomes of their own grants. */
export function teamsAdmitting(consents: Consents, doctor: string): string[] {
  if (isBlocked(consents, doctor)) return [];
  return consents.members.filter((member) => member.doctor === doctor).map(({ team_id }) => team_id);
}

/** The hospitals that keep a document now. The chain still lists one that was erased. */
export async function keepers({ chain }: Account, patient: string, documents: Summary[]): Promise<string[]> {
  const hospitals = [...new Set(documents.map(({ document }) => document.hospital_id))];
  const keeping = hospitals.map(async (hospital) => {
    const erasedThrough = Number((await chain.instructions(hospital, patient)).erased_through);
    const isKept = ({ document, latest }: Summary): boolean =>
      document.hospital_id === hospital && Number(latest.record_index) > erasedThrough;
    return documents.some(isKept) ? [hospital] : [];
  });
  return (await Promise.all(keeping)).flat().sort((one, other) => Number(one) - Number(other));
}
