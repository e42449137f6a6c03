/** Stored bytes as text, and as JSON whose numbers keep their spelling. */

import { canonicalize } from "../../client/canonical";

/** `undefined` if the bytes are not text. A byte-order mark outranks the declared charset. */
export function decodeText(bytes: Uint8Array, contentType: string): string | undefined {
  const marks: Record<string, string> = { "255,254": "utf-16le", "254,255": "utf-16be", "239,187": "utf-8" };
  const encoding = marks[bytes.subarray(0, 2).join()] ?? /charset="?([\w-]+)/i.exec(contentType)?.[1] ?? "utf-8";
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return text.includes("\0") ? undefined : text;
  } catch {
    return undefined;
  }
}

/** Each number becomes a string, as written: in FHIR 1.50 is not 1.5. `undefined` if it is not JSON. */
export function parseExact(bytes: Uint8Array): unknown {
  let text: string;
  try {
    text = new TextDecoder().decode(canonicalize(bytes));
  } catch {
    return undefined;
  }
  // Strings are not matched whole, since that overflows the stack on one of many megabytes.
  let inString = false;
  return JSON.parse(
    text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
      if (token === '"') inString = !inString;
      return inString || token === '"' ? token : `"${token}"`;
    }),
  );
}
