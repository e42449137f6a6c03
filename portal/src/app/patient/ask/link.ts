/** Reads a request's link that was scanned or pasted. */

import { isAddress } from "../../../client/code";
import { parseAsking } from "../../net/asking";
import { text } from "../../text";

/** Its address on this page, which may be a child's record. The site that the link names is never used. */
export function requestIn(link: string): string {
  const [address = "", whose = "", terms = ""] = /#\/record\/([^/]+)\/ask\/([^/]+)$/.exec(link.trim()) ?? [];
  if (!isAddress(whose) || !parseAsking(terms)) throw new Error(text.patient.code.noRequest);
  return address;
}
