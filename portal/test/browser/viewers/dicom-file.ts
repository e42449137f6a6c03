/** Writes small DICOM files, in explicit little-endian form. */

import { deflateRawSync } from "node:zlib";

/** Elements by tag: a value representation, and text, 16-bit numbers, bytes or a sequence's items. */
export interface DataSet {
  [tag: string]: [vr: string, value: string | number[] | Buffer] | [vr: "SQ", items: { of: DataSet[] }];
}

export const DEFLATED = "1.2.840.10008.1.2.1.99";

const UNDEFINED_LENGTH = 0xffffffff;

export function words(...values: number[]): Buffer {
  return Buffer.from(Uint16Array.from(values).buffer);
}

function long(value: number): Buffer {
  return Buffer.from(Uint32Array.of(value).buffer);
}

function even(bytes: Buffer): Buffer {
  return bytes.length % 2 ? Buffer.concat([bytes, Buffer.of(0)]) : bytes;
}

function item(bytes: Buffer): Buffer {
  return Buffer.concat([words(0xfffe, 0xe000), long(even(bytes).length), even(bytes)]);
}

function bytesOf(value: DataSet[string][1]): Buffer {
  if (typeof value === "string" || Buffer.isBuffer(value)) return even(Buffer.from(value));
  return Array.isArray(value) ? words(...value) : Buffer.concat(value.of.map((inner) => item(encode(inner))));
}

function head(tag: string, vr: string, length: number): Buffer {
  const size = /OB|OW|SQ|UT/.test(vr) ? [words(0), long(length)] : [words(length)];
  return Buffer.concat([words(...tag.split(",").map((half) => parseInt(half, 16))), Buffer.from(vr), ...size]);
}

function encode(dataSet: DataSet): Buffer {
  const elements = Object.entries(dataSet).sort(([one], [other]) => one.localeCompare(other));
  return Buffer.concat(
    elements.flatMap(([tag, [vr, value]]) => [head(tag, vr, bytesOf(value).length), bytesOf(value)]),
  );
}

/** With `fragments`, they are its compressed pixel data. */
export function dicom(dataSet: DataSet, syntax = "1.2.840.10008.1.2.1", fragments?: Buffer[]): Buffer {
  const header = [Buffer.alloc(128), Buffer.from("DICM"), encode({ "0002,0010": ["UI", syntax] })];
  const body = syntax === DEFLATED ? deflateRawSync(encode(dataSet)) : encode(dataSet);
  const pixels = fragments
    ? [head("7fe0,0010", "OB", UNDEFINED_LENGTH), ...[Buffer.of(), ...fragments].map(item), words(0xfffe, 0xe0dd, 0, 0)]
    : [];

  return Buffer.concat([...header, body, ...pixels]);
}

/** The header of a picture of 2 × 2 pixels. */
export function picture(photometric: string, bits: number): DataSet {
  return {
    "0010,0010": ["PN", "Doe^Jane"],
    "0028,0002": ["US", [/RGB|YBR/.test(photometric) ? 3 : 1]],
    "0028,0004": ["CS", photometric],
    "0028,0010": ["US", [2]],
    "0028,0011": ["US", [2]],
    "0028,0100": ["US", [bits]],
    "0028,0101": ["US", [bits]],
  };
}
