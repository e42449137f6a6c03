/** Times, rights and scopes in words. */

import type { Account } from "../net/account";
import { CREATE, READ, UPDATE } from "../net/coverage";
import type { Grant } from "../net/types";

export const RIGHTS = [
  [READ, "read"],
  [CREATE, "add"],
  [UPDATE, "update"],
] as const;

export function needsUpgrade(what: string): string {
  return `${what} once the chain has been upgraded to protocol 2.`;
}

export function listed(items: string[]): string {
  return new Intl.ListFormat("en-GB").format(items);
}

export function when(seconds: string | number): string {
  const date = new Date(Number(seconds) * 1000);
  return Number.isNaN(date.getTime())
    ? "the far future"
    : date.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

/** Such as "1 document" or "3 documents". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-GB")} ${noun}${count === 1 ? "" : "s"}`;
}

export function capitalized(text: string): string {
  return text.replace(/^./, (first) => first.toUpperCase());
}

export function scopeWords(account: Account, scope: string): string {
  const [kind, id = ""] = scope.split(":");
  return kind === "hospital" ? `documents at ${account.hospitalName(id)}` : id;
}

/** Such as "read and add documents at North Clinic (only imaging)". */
export function grantWords(
  account: Account,
  { rights, scope, categories }: Pick<Grant, "rights" | "scope" | "categories">,
): string {
  const verbs = listed(RIGHTS.filter(([bit]) => rights & bit).map(([, verb]) => verb));
  return `${verbs} ${scopeWords(account, scope)}${categories.length > 0 ? ` (only ${categories.join(", ")})` : ""}`;
}

/** What a grant means for restricted documents, for the patient who gives it. */
export function restrictedWords({ scope, categories }: Pick<Grant, "scope" | "categories">): string {
  if (scope.startsWith("document:")) return "This grant reaches that document even if it is restricted.";
  return categories.length === 0
    ? "This grant reaches your restricted documents too. To keep those out, tick the categories that it is for."
    : "This grant reaches no restricted document, and one with several categories only if you tick them all.";
}
