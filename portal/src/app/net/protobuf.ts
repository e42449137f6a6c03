/** Just enough protobuf to write a transaction. */

import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";

/** A `bigint` is a uint64, and a `number` a uint32 or an enum. */
export type Field = string | string[] | number | bigint | boolean | Uint8Array;

export function isDefault(value: Field): boolean {
  return typeof value === "object" ? value.length === 0 : !value;
}

function varint(value: bigint): number[] {
  return value < 128n ? [Number(value)] : [Number(value & 127n) | 128, ...varint(value >> 7n)];
}

function tagged(number: number, value: Exclude<Field, string[]>): Uint8Array {
  const tag = BigInt(number * 8);
  if (typeof value === "string") return tagged(number, utf8ToBytes(value));
  if (typeof value !== "object") return Uint8Array.of(...varint(tag), ...varint(BigInt(value)));
  return concatBytes(Uint8Array.of(...varint(tag + 2n), ...varint(BigInt(value.length))), value);
}

/** A message whose fields are numbered from 1, in the order given. */
export function encode(...fields: (Field | Uint8Array[])[]): Uint8Array {
  return concatBytes(
    ...fields.flatMap((field, index) =>
      (Array.isArray(field) ? field : isDefault(field) ? [] : [field]).map((value) => tagged(index + 1, value)),
    ),
  );
}

/** A repeated uint64. */
export function packed(values: bigint[]): Uint8Array {
  return Uint8Array.from(values.flatMap(varint));
}
