/** Reads a request's link that was scanned or pasted. */

import { isAddress } from "../../../client/code";
import { parseAsking } from "../../net/asking";
import { text } from "../../text";

/** Its terms, for this page's own address. The site that the link names is never used. */
export function termsIn(link: string, patient: string): string {
  const [, whose = "", terms = ""] = /#\/record\/([^/]+)\/ask\/([^/]+)$/.exec(link.trim()) ?? [];
  if (!isAddress(whose) || !parseAsking(terms)) throw new Error(text.patient.code.noRequest);
  if (whose !== patient) throw new Error(text.patient.code.otherRecord);
  return terms;
}
