/** Splits an HL7 v2 file into messages, and decodes each in the character set that it names. */

import { byteString, charsetOf, decodeRecord, evidentEncoding, type Decoded } from "../encoding";

export const MAX_MESSAGES = 10_000;

/** HL7's table 0211, less ISO 8859 and the wide encodings. */
const CHARSETS = new Map([
  ["UNICODE", "utf-8"],
  ["UNICODE UTF-8", "utf-8"],
  ["GB 18030-2000", "gb18030"],
  ["KS X 1001", "euc-kr"],
  ["BIG-5", "big5"],
  ["ISO IR14", "shift_jis"],
  ["ISO IR87", "iso-2022-jp"],
]);

/** A header at the start of a line or of an MLLP frame. Joined files leave byte-order marks between messages. */
const HEADER = /[\r\n\v](?:\xef\xbb\xbf|\ufeff)?(?:MSH|BHS|FHS)[^\w\s]/g;

/** MSH-18. Its last repetition is the widest set. */
function declaredCharset(message: string): string | undefined {
  const [header = "", separator = "|"] = /MSH(.).*/.exec(message) ?? [];
  const repetition = header.charAt(5);
  const name = header.split(separator, 18)[17]?.split(repetition).findLast(Boolean)?.trim().toUpperCase();
  if (!name || /^(ISO IR6|UNICODE UTF-(16|32))$/.test(name)) return undefined;

  return CHARSETS.get(name) ?? name.replace(/^8859\//, "iso-8859-");
}

/** Where each message starts and ends. */
function bounds(text: string): [number, number | undefined][] {
  const starts = [0];
  for (const { index } of text.matchAll(HEADER)) {
    if (starts.push(index + 1) > MAX_MESSAGES + 1) break;
  }

  return starts.map((start, at) => [start, starts[at + 1]]);
}

/** Stops splitting once it has more than `MAX_MESSAGES`. */
export function decodeMessages(bytes: Uint8Array, contentType: string): Decoded[] {
  if (evidentEncoding(bytes)?.match(/16|32/)) {
    const whole = decodeRecord(bytes, []);
    return bounds(whole.text).map(([start, end]) => ({ ...whole, text: whole.text.slice(start, end) }));
  }

  const raw = byteString(bytes);
  return bounds(raw).map(([start, end]) => {
    const claims = [evidentEncoding(bytes), declaredCharset(raw.slice(start, end)), charsetOf(contentType)];
    return decodeRecord(bytes.subarray(start, end), claims);
  });
}
