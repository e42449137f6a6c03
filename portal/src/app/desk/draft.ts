/** What the clerk has entered, and the identity and the request that it stands for. */

import { foldName, foldNumber, foldSystem } from "../../client/fold";
import type { Identity, PatientNumber } from "../../client/identity";
import type { Account } from "../net/account";
import type { Asking } from "../net/asking";
import { birthFrom } from "../staff/birth";
import { checkedLine, numberFrom } from "../staff/entered";
import { USUAL_TERMS, type Terms } from "../staff/request";
import { lastSystem } from "../staff/system";
import { teamsAt } from "../staff/teams";
import { text } from "../text";

export const MAX_NUMBERS = 8;
export const NO_TEAM = "none";

export interface Draft extends Identity {
  code: string;
  /** Empty until the clerk has chosen among several. */
  team: string;
  terms: Terms;
  asksRecovery: boolean;
  /** Never for a hospital that has none. */
  asksGateways: boolean;
}

export function emptyDraft(account: Account, hospital: string): Draft {
  const [first = NO_TEAM, ...others] = teamsAt(account, hospital);
  const person = { given: "", family: "", born: "", sex: "", ids: [{ system: lastSystem(), value: "" }] };
  const leaves = { asksRecovery: true, asksGateways: account.gatewaysAt(hospital).length > 0 };
  return { ...person, code: "", team: others.length > 0 ? "" : first, terms: USUAL_TERMS, ...leaves };
}

function numbersOf(entered: PatientNumber[]): PatientNumber[] {
  const numbers = new Map<string, PatientNumber>();
  for (const { system, value } of entered.filter(({ value }) => value.trim())) {
    const number = numberFrom(system, value);
    const folded = `${foldSystem(number.system)}|${foldNumber(number.value)}`;
    if (!numbers.has(folded)) numbers.set(folded, number);
  }
  return [...numbers.values()];
}

/** It mirrors `Identity::new` in the SDK. */
export function identityOf(entered: Identity): Identity {
  const words = text.staff.person;
  const [given, family] = [checkedLine(words.given, entered.given), checkedLine(words.family, entered.family)];
  if (!foldName(given) && !foldName(family)) throw new Error(words.noName);

  return { given, family, born: birthFrom(entered.born), sex: entered.sex, ids: numbersOf(entered.ids) };
}

/** Undefined if nothing is asked for. */
export function askingOf(
  { team, terms, asksRecovery, asksGateways }: Draft,
  hospital: string,
  hospitals: string[],
): Asking | undefined {
  const recovery = asksRecovery ? hospital : undefined;
  const gateways = asksGateways ? hospital : undefined;
  if (team === NO_TEAM)
    return (recovery ?? gateways) ? { hospitals: [], rights: 0, hours: 0, recovery, gateways } : undefined;

  if (terms.rights === 0) throw new Error(text.staff.desk.noRights);
  return { grantee: { team }, hospitals, ...terms, recovery, gateways };
}
