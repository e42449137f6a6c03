/** Stored bytes as text, and as JSON whose numbers keep their spelling. */

import { canonicalize } from "../../client/canonical";
import { charsetOf, decodeAs, evidentEncoding } from "./encoding";

/** `undefined` if the bytes are not text. A byte-order mark outranks the declared charset. */
export function decodeText(bytes: Uint8Array, contentType: string): string | undefined {
  const text = decodeAs(bytes, evidentEncoding(bytes) ?? charsetOf(contentType) ?? "utf-8", true);
  return text?.includes("\0") ? undefined : text;
}

/** Each number becomes a string, as written: in FHIR 1.50 is not 1.5. `undefined` if it is not JSON. */
export function parseExact(bytes: Uint8Array): unknown {
  try {
    canonicalize(bytes);
  } catch {
    return undefined;
  }

  // The canonical form is only the check: it sorts the keys, and their author's order reads better.
  const text = decodeText(bytes, "") ?? "null";

  // Strings are not matched whole, since that overflows the stack on one of many megabytes.
  let inString = false;
  return JSON.parse(
    text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
      if (token === '"') inString = !inString;
      return inString || token === '"' ? token : `"${token}"`;
    }),
  );
}
