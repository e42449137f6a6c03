/** Splits an HL7 v2 message into segments, and a segment into fields. */

import { text } from "../../text";
import type { Decoded } from "../encoding";

export const MAX_SEGMENTS = 100_000;
const MAX_PARTS_A_SEGMENT = 5_000;

/** The delimiters that a message chose, and the encoding of its hexadecimal escapes. */
export interface Syntax {
  field: string;
  component: string;
  repetition: string;
  escape?: string;
  subcomponent?: string;
  truncation?: string;
  encoding: string;
}

/** One line of a message, still as written. */
export interface Segment {
  line: string;
  syntax: Syntax;
}

const HEADER = /^(MSH|BHS|FHS)/;
const MLLP_END = "\x1c";

function syntaxOf(header: string, encoding: string): Syntax {
  const field = header.charAt(3) || "|";
  const [component = "^", repetition = "~", escape, subcomponent, truncation] = header.split(field, 2)[1] ?? "";
  return { field, component, repetition, escape, subcomponent, truncation, encoding };
}

/** Stops once it has more than `MAX_SEGMENTS`. */
export function segmentsOf({ text, encoding }: Decoded): Segment[] {
  const message = text.replaceAll(MLLP_END, "\r").trim();
  const syntax = syntaxOf(message, encoding);

  // Where segments end in a carriage return, a line feed is part of a text, unless a segment plainly follows it.
  const separator = `\\u${syntax.field.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const endsInReturn = /[\r\n]/.exec(message)?.[0] === "\r";
  const lineEnd = endsInReturn ? new RegExp(`\\r\\s*|\\n(?=[A-Z][A-Z\\d]{2}${separator})`) : /[\r\n]\s*/;

  return message
    .split(lineEnd, MAX_SEGMENTS + 1)
    .filter(Boolean)
    .map((line) => ({ line, syntax }));
}

function hasTooManyParts({ line, syntax }: Segment): boolean {
  const delimiters = [syntax.field, syntax.component, syntax.repetition, syntax.subcomponent, syntax.escape];
  const counts = delimiters.map((delimiter) => (delimiter ? line.split(delimiter, MAX_PARTS_A_SEGMENT + 1).length : 0));
  return counts.reduce((sum, count) => sum + count) > MAX_PARTS_A_SEGMENT;
}

/** The segment's name, and then each field at its number. Otherwise, why the line is shown as written. */
export function fieldsOf(segment: Segment): string[] | { fault: string } {
  if (hasTooManyParts(segment)) return { fault: text.content.hl7.tooManyParts(MAX_PARTS_A_SEGMENT) };

  const [name = "", ...fields] = segment.line.split(segment.syntax.field);
  if (!/^[A-Z][A-Z\d]{2}$/.test(name)) return { fault: text.content.hl7.noSegment };

  // A header's first two fields are the delimiters themselves, and tell a reader nothing.
  return HEADER.test(name) ? [name, "", "", ...fields.slice(1)] : [name, ...fields];
}
