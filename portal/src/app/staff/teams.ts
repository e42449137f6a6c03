import type { Account } from "../net/account";

export function teamsAt({ teams = [] }: Account, hospital: string): string[] {
  return teams.filter(({ hospital_id }) => hospital_id === hospital).map(({ id }) => id);
}
