/** An identity in words. */

import { foldNumber, foldSystem } from "../../client/fold";
import { fullName, type Identity, type PatientNumber } from "../../client/identity";

export function numberWords({ system, value }: PatientNumber): string {
  return `${value} (${system})`;
}

/** Such as "born 1961-03-09, female". The date stays in ISO 8601, which nobody reads the wrong way round. */
export function birthWords({ born, sex }: Identity): string {
  return [`born ${born}`, sex === "unknown" ? "sex unknown" : sex].filter(Boolean).join(", ");
}

export function identityWords(identity: Identity): string {
  return [fullName(identity), birthWords(identity), ...identity.ids.map(numberWords)].join(", ");
}

/** For hospitals that agree on who the patient is: the first one's name and birth, with every number once. */
export function together([first, ...others]: Identity[]): Identity | undefined {
  if (!first) return undefined;

  const ids = new Map<string, PatientNumber>();
  for (const id of [first, ...others].flatMap((one) => one.ids)) {
    const key = `${foldSystem(id.system)}|${foldNumber(id.value)}`;
    if (!ids.has(key)) ids.set(key, id);
  }
  return { ...first, ids: [...ids.values()] };
}
