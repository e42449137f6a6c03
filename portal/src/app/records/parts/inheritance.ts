/** What a document's next version takes over from the one before. */

import { categoriesOf } from "../../../client/metadata";
import type { Described } from "../../net/documents";
import type { DocumentHead, Metadata } from "../../net/types";
import { text } from "../../text";

/** What an offline hospital lists for a category that it cannot look up. */
const UNKNOWN = "(unknown)";

export interface Protection {
  /** One, or several joined by commas. Empty if the doctor must choose. */
  category: string;
  restricted: boolean;
}

export interface Inherited {
  /** Missing if the doctor cannot see the version before. */
  protection?: Protection;
  /** Nothing that came with a FHIR resource is among them, since the next version has none. */
  details: Pick<Metadata, "title" | "code" | "date">;
  isRetracted: boolean;
}

/** `verified` is the latest version's metadata. The doctor signs the details again, so they come from nowhere else. */
export function inheritance(head: DocumentHead, described: Described, verified?: Metadata): Inherited {
  let version = Number(head.latest_version);
  while (described.get(String(version))?.status === "awaiting_content") version--;
  const listed = described.get(String(version));
  const metadata = verified ?? listed?.metadata;
  if (!metadata) return { details: {}, isRetracted: false };
  const categories = categoriesOf({ categories: listed?.categories, metadata });
  const { title, code, date }: Inherited["details"] = verified && !verified.retraction ? verified : {};
  return {
    protection: {
      category: categories.includes(UNKNOWN) ? "" : categories.join(","),
      restricted: Boolean(metadata.restricted),
    },
    details: { title, code, date },
    isRetracted: Boolean(metadata.retraction),
  };
}

/** `restricted: false` lifts a restriction, so it is written only by a doctor who saw that there was one. */
export function written(chosen: Protection, kept?: Protection): Pick<Metadata, "category" | "restricted"> {
  if (!chosen.category) throw new Error(text.records.protection.unchosen);
  return {
    category: chosen.category,
    restricted: chosen.restricted || kept?.restricted ? chosen.restricted : undefined,
  };
}
