/** Which documents a search and its filters leave. It asks no hospital, so a search is in no log. */

import { categoriesOf } from "../../client/metadata";
import type { Account } from "../net/account";
import type { Listed, Summary } from "../net/types";
import { text } from "../text";
import { categoryWords } from "../ui/words";

/** A document on the chain, with what its hospital listed of it. */
export type Item = Summary & { listed?: Listed };

export interface Filter {
  words: string;
  hospital: string;
  category: string;
  year: string;
}

/** The choice that leaves everything. No category has a comma in its name. */
export const ANY = ",";
export const NO_FILTER: Filter = { words: "", hospital: ANY, category: ANY, year: ANY };

export function titleOf({ listed, document }: Item): string {
  if (listed?.metadata?.retraction) return text.records.marks.statuses.retracted;
  return listed?.metadata?.title || listed?.metadata?.filename || document.id;
}

/** That of the date that its author gave it, or else of its storing. */
export function yearOf({ listed, latest }: Item): string {
  const given = /^\d{4}/.exec(listed?.metadata?.date ?? "")?.[0];
  return given ?? String(new Date(Number(latest.anchored_at) * 1000).getFullYear());
}

/** Without case or accents, which a hurried search leaves out. */
function plain(words: string): string {
  return words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

export function matching(names: Pick<Account, "hospitalName">, items: Item[], filter: Filter): Item[] {
  const words = plain(filter.words).split(/\s+/).filter(Boolean);

  function hasWords({ document, listed }: Item): boolean {
    const { title, filename, code, date } = listed?.metadata ?? {};
    const hospital = names.hospitalName(document.hospital_id);
    const categories = categoriesOf(listed ?? {}).map(categoryWords);
    const all = plain([document.id, title, filename, code, date, hospital, ...categories].join(" "));
    return words.every((word) => all.includes(word));
  }

  return items.filter(
    (item) =>
      [ANY, item.document.hospital_id].includes(filter.hospital) &&
      [ANY, ...categoriesOf(item.listed ?? {})].includes(filter.category) &&
      [ANY, yearOf(item)].includes(filter.year) &&
      (words.length === 0 || hasWords(item)),
  );
}
