/** DICOM's transfer syntaxes: the ways in which a file and its pixels are encoded. */

export type Compression = "none" | "rle" | "jpeg" | "jpeg-lossless" | "jpeg-ls" | "jpeg-2000";

export interface Syntax {
  name: string;
  /** Absent if the viewer cannot decode it. */
  compression?: Compression;
}

export const IMPLICIT_LITTLE_ENDIAN = "1.2.840.10008.1.2";
export const EXPLICIT_LITTLE_ENDIAN = "1.2.840.10008.1.2.1";
export const DEFLATED = "1.2.840.10008.1.2.1.99";
export const EXPLICIT_BIG_ENDIAN = "1.2.840.10008.1.2.2";

/** By what follows the root that all of them share. */
const SYNTAXES: [RegExp, Syntax][] = [
  [/^(|\.1|\.2|\.1\.99)$/, { name: "uncompressed", compression: "none" }],
  [/^\.5$/, { name: "RLE", compression: "rle" }],
  [/^\.4\.50$/, { name: "JPEG baseline", compression: "jpeg" }],
  [/^\.4\.51$/, { name: "JPEG extended", compression: "jpeg" }],
  [/^\.4\.(57|70)$/, { name: "JPEG lossless", compression: "jpeg-lossless" }],
  [/^\.4\.8[01]$/, { name: "JPEG-LS", compression: "jpeg-ls" }],
  [/^\.4\.9[01]$/, { name: "JPEG 2000", compression: "jpeg-2000" }],
  [/^\.4\.20[123]$/, { name: "High-Throughput JPEG 2000", compression: "jpeg-2000" }],
  [/^\.4\.9[23]$/, { name: "JPEG 2000 multi-component" }],
  [/^\.4\.10[01](\.1)?$/, { name: "MPEG-2 video" }],
  [/^\.4\.10[2-6](\.1)?$/, { name: "H.264 video" }],
  [/^\.4\.10[78]$/, { name: "H.265 video" }],
  [/^\.4\.11[012]$/, { name: "JPEG XL" }],
];

export function syntaxOf(uid: string): Syntax {
  const suffix = uid.slice(IMPLICIT_LITTLE_ENDIAN.length);
  const known = uid.startsWith(IMPLICIT_LITTLE_ENDIAN) ? SYNTAXES.find(([form]) => form.test(suffix)) : undefined;
  return known?.[1] ?? { name: `transfer syntax ${uid}` };
}
