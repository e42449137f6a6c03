/** DICOM's lookup tables, for palettes and for grey scales. */

import type { Elements } from "./Elements";
import type { Keyword } from "./tags";

export interface Table {
  /** The lowest input that it maps, and how many it maps. Others take the nearest entry. */
  first: number;
  length: number;
  /** The highest output that an entry can have. */
  ceiling: number;
  map: (input: number) => number;
}

export function tableOf(elements: Elements, descriptor: Keyword, data: Keyword, isSigned: boolean): Table {
  const length = elements.uint16(descriptor) || 2 ** 16;
  const first = (isSigned ? elements.int16(descriptor, 1) : elements.uint16(descriptor, 1)) ?? 0;
  const bits = elements.uint16(descriptor, 2) ?? 16;

  const bytes = elements.bytes(data);
  const isWords = bytes.length >= 2 * length;
  if (!isWords && (bits > 8 || bytes.length < length)) throw new Error("its lookup table is segmented or cut short");
  const entries = Uint16Array.from({ length }, (_, at) => (isWords ? elements.uint16(data, at) : bytes[at]) ?? 0);

  // Some files claim 8 bits and then fill all 16.
  const ceiling = entries.some((entry) => entry >= 2 ** bits) ? 2 ** 16 - 1 : 2 ** bits - 1;
  const map = (input: number): number => entries[Math.min(Math.max(Math.round(input) - first, 0), length - 1)] ?? 0;
  return { first, length, ceiling, map };
}
