/** An identity in words. */

import { foldNumber, foldSystem } from "../../client/fold";
import { fullName, type Identity, type PatientNumber } from "../../client/identity";
import { text } from "../text";
import { day } from "../text/locale";
import { wordFor } from "../ui/words";

export function numberWords({ system, value }: PatientNumber): string {
  return `${value} (${system})`;
}

/** Such as "born 9 Mar 1961, female". */
export function birthWords({ born, sex }: Pick<Identity, "born"> & Partial<Identity>): string {
  const { born: bornOn, sexes } = text.records.identity;
  return [born && bornOn(day(born)), sex && (wordFor(sexes, sex) ?? sex)].filter(Boolean).join(", ");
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
