/** What its author says of a file, and the metadata that comes of it. */

import type { CatalogueItem, Metadata } from "../../net/types";
import { text } from "../../text";
import { written, type Inherited, type Protection } from "../parts/inheritance";
import { typeOf } from "../parts/words";

/** What the medchain command gives a new document, too. */
const USUAL_CATEGORY = "general";

export interface Details extends Protection {
  title: string;
  date: string;
  code: string;
}

/** What the author has entered. The rest follows from `Terms`. */
export type Edits = Partial<Details>;

export interface Terms {
  /** Those that the author may write. */
  categories: string[];
  catalogue: CatalogueItem[];
  /** Given for a new version. */
  inherited?: Inherited;
  isPatients?: boolean;
}

/** A type brings its category. A guess at any other could widen who sees the document, so then the author chooses. */
function usualCategory(code: string, { categories, catalogue, inherited }: Terms): string {
  const brought = code === inherited?.details.code ? undefined : typeOf(catalogue, code)?.category;
  if (!inherited) return brought || (categories.includes(USUAL_CATEGORY) ? USUAL_CATEGORY : "");

  const kept = inherited.protection?.category ?? "";
  return kept && brought ? [...new Set([...kept.split(","), brought])].sort().join(",") : kept;
}

export function detailsOf(edits: Edits, terms: Terms): Details {
  const { details, protection } = terms.inherited ?? {};
  const { title = details?.title ?? "", date = details?.date ?? "", code = details?.code ?? "" } = edits;
  const { category = usualCategory(code, terms), restricted = protection?.restricted ?? false } = edits;
  return { title, date, code, category, restricted };
}

export function metadataOf(filename: string, content_type: string, edits: Edits, terms: Terms): Metadata {
  if (edits.date && !/^[1-9]\d{3}-\d\d-\d\d$/.test(edits.date)) throw new Error(text.records.filing.badDate);

  const details = detailsOf(edits, terms);
  return {
    content_type,
    title: details.title.trim() || undefined,
    filename: filename || undefined,
    ...written(details, terms.inherited?.protection),
    code: details.code || undefined,
    date: details.date || undefined,
    by_patient: terms.isPatients || undefined,
  };
}
