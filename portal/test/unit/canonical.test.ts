import { fromUtf8, toUtf8 } from "@cosmjs/encoding";
import { expect, test } from "vitest";
import { canonicalize, DEFAULT_MAX_DEPTH, InvalidJson } from "../../src/client";

const TEXT = '{ "é😂": 1.50, "__proto__": [1E3], "10": 0, "9": -0 }';

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
])("reads %s", (_, input) => {
  expect(fromUtf8(canonicalize(input))).toBe('{"10":0,"9":-0,"__proto__":[1E3],"é😂":1.50}');
});

test.each([
  ["UTF-16 with no mark", Buffer.from("[]", "utf16le"), /no byte-order mark/],
  ["UTF-32", Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0]), /UTF-32/],
  ["Latin-1", Buffer.from('"é"', "latin1"), /not valid UTF-8/],
  ["a lone surrogate in UTF-16", Buffer.from('\ufeff"\ud83d"', "utf16le"), /not valid UTF-16/],
  ["an escaped lone surrogate", Buffer.from('"\\ude02"'), /lone surrogate/],
  ["a key repeated in another spelling", Buffer.from('{"a":1,\n "\\u0061":2}'), /^line 2, column 2: duplicate key/],
  ["two marks", Buffer.from("\ufeff\ufeff1"), /expected a JSON value/],
])("refuses %s", (_, input, message) => {
  expect(() => canonicalize(input)).toThrow(message);
});

test.each([
  "",
  "01",
  "1.",
  "+1",
  "1e",
  "NaN",
  "[1,]",
  '{"a":1,}',
  '{"a" 1}',
  "[1 2]",
  '"a',
  '"\\',
  '"\\x"',
  '"\n"',
  "{} {}",
])("refuses the malformed %j", (input) => {
  expect(() => canonicalize(toUtf8(input))).toThrow(InvalidJson);
});

test("nests up to the limit and no deeper", () => {
  const nested = (depth: number): Uint8Array => toUtf8("[".repeat(depth) + "]".repeat(depth));
  expect(canonicalize(nested(DEFAULT_MAX_DEPTH))).toEqual(nested(DEFAULT_MAX_DEPTH));
  expect(() => canonicalize(nested(DEFAULT_MAX_DEPTH + 1))).toThrow(/nested deeper/);
});
