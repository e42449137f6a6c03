/** Finds a text's encoding from its bytes, and decodes it. */

/** Why some of a text's characters may be wrong. */
export interface Doubt {
  kind: "invalid" | "unknown" | "unnamed" | "unreadable";
  charset: string;
}

export interface Decoded {
  text: string;
  encoding: string;
  doubt?: Doubt;
}

/** UTF-32 comes first, since its mark starts like that of UTF-16. */
const SIGNATURES: [RegExp, string][] = [
  [/^(255,254|[1-9]\d*,0),0,0/, "utf-32le"],
  [/^0,0,(254,255|0,[1-9])/, "utf-32be"],
  [/^(255,254|[1-9]\d*,0,[1-9]\d*,0)/, "utf-16le"],
  [/^(254,255|0,[1-9]\d*,0,[1-9])/, "utf-16be"],
  [/^239,187,191/, "utf-8"],
];

/** The encoding that a byte-order mark, or the zeros among the first characters, give away. */
export function evidentEncoding(bytes: Uint8Array): string | undefined {
  const start = bytes.subarray(0, 4).join();
  return SIGNATURES.find(([signature]) => signature.test(start))?.[1];
}

export function charsetOf(contentType: string): string | undefined {
  return /charset="?([\w-]+)/i.exec(contentType)?.[1];
}

/** One character for each byte, so that a position in it is a position in the bytes. */
export function byteString(bytes: Uint8Array): string {
  return new TextDecoder("windows-1252").decode(bytes);
}

/** Browsers have no decoder for it. */
function decodeUtf32(bytes: Uint8Array, littleEndian: boolean, fatal: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const characters = Array.from({ length: Math.floor(bytes.length / 4) }, (_, index) => {
    const point = view.getUint32(index * 4, littleEndian);
    return point > 0x10ffff && !fatal ? "\ufffd" : String.fromCodePoint(point);
  });

  return characters.join("").replace(/^\ufeff/, "");
}

/** `undefined` if the encoding is unknown, or if `fatal` is set and the bytes break its rules. */
export function decodeAs(bytes: Uint8Array, encoding: string, fatal: boolean): string | undefined {
  try {
    return /^utf-32[lb]e$/.test(encoding)
      ? decodeUtf32(bytes, encoding.endsWith("le"), fatal)
      : new TextDecoder(encoding, { fatal }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Decodes a record that is known to be text. `claims` are its declared encodings, the most trusted first. */
export function decodeRecord(bytes: Uint8Array, claims: (string | undefined)[]): Decoded {
  const evident = evidentEncoding(bytes);
  // Wide text is always evident. Exporters often declare UTF-16 or ASCII, and then write UTF-8.
  const declared = evident ?? claims.find((claim) => claim && !/^(utf-?(16|32)|(us-)?ascii)/i.test(claim));
  const encoding = declared ?? "utf-8";

  const exact = decodeAs(bytes, encoding, true);
  if (exact !== undefined) return { text: exact, encoding };

  const patched = declared && decodeAs(bytes, declared, false);
  if (patched) return { text: patched, encoding, doubt: { kind: "invalid", charset: encoding } };

  return {
    text: byteString(bytes),
    encoding: "windows-1252",
    doubt: { kind: declared ? "unknown" : "unnamed", charset: encoding },
  };
}
