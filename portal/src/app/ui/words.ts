/** Times, rights and scopes in words. */

import type { Account } from "../net/account";
import { CREATE, READ, UPDATE } from "../net/coverage";
import type { Grant } from "../net/types";
import { text } from "../text";
import { listed, moment } from "../text/locale";

export { listed };

export const RIGHTS = [
  [READ, "read"],
  [CREATE, "add"],
  [UPDATE, "update"],
] as const;

/** The hours that a form offers. */
export const DURATIONS = [1, 24, 168, 720, 8760];

export function needsUpgrade(what: string): string {
  return text.common.needsUpgrade(what);
}

export function when(seconds: string | number): string {
  const date = new Date(Number(seconds) * 1000);
  return Number.isNaN(date.getTime()) ? text.common.farFuture : moment(date);
}

export function durationWords(hours: number): string {
  if (hours % 8760 === 0) return text.common.years(hours / 8760);
  return hours > 24 && hours % 24 === 0 ? text.common.days(hours / 24) : text.common.hours(hours);
}

/** The catalogue's word for a name that came from outside, which may be such as "constructor". */
export function wordFor(words: Record<string, string>, name: string): string | undefined {
  return Object.hasOwn(words, name) ? words[name] : undefined;
}

export function categoryWords(name: string): string {
  return wordFor(text.common.categories, name) ?? name;
}

export function rightsWords(rights: number): string {
  return listed(RIGHTS.filter(([bit]) => rights & bit).map(([, right]) => text.common.rights[right]));
}

export function capitalized(words: string): string {
  return words.replace(/^./, (first) => first.toUpperCase());
}

export function scopeWords(account: Account, scope: string): string {
  const [kind, id = ""] = scope.split(":");
  return kind === "hospital" ? text.common.documentsAt(account.hospitalName(id)) : id;
}

/** Such as "read and add documents at North Clinic (only imaging)". */
export function grantWords(
  account: Account,
  { rights, scope, categories }: Pick<Grant, "rights" | "scope" | "categories">,
): string {
  const narrowed = categories.length > 0 ? ` (${text.common.only(categories.map(categoryWords).join(", "))})` : "";
  return `${rightsWords(rights) || text.common.noRights} ${scopeWords(account, scope)}${narrowed}`;
}

/** What a grant means for restricted documents, for the patient who gives it. */
export function restrictedWords({ scope, categories }: Pick<Grant, "scope" | "categories">): string {
  const { named, reached, spared } = text.common.restricted;
  if (scope.startsWith("document:")) return named;
  return categories.length === 0 ? reached : spared;
}
