/** Cuts one frame out of uncompressed pixel data, as little-endian samples of whole bytes. */

import type { DicomFile } from "./file";
import type { Layout, RawFrame } from "./layout";
import { EXPLICIT_BIG_ENDIAN } from "./syntaxes";
import { TAGS } from "./tags";

/** Two neighbours share their colour, and are stored as Y Y Cb Cr. */
function widenPairs(bytes: Uint8Array): Uint8Array {
  const sources = [0, 2, 3, 1, 2, 3];
  return new Uint8Array(bytes.length * 1.5).map((_, at) => bytes[Math.floor(at / 6) * 4 + (sources[at % 6] ?? 0)] ?? 0);
}

export function uncompressedFrame({ elements, syntaxUid }: DicomFile, layout: Layout, frame: number): RawFrame {
  const { source, columns, rows, samplesPerPixel, bitsAllocated, photometric } = layout;
  const data = elements.bytes(source);
  const sharesColour = photometric === "YBR_FULL_422";
  const samples = columns * rows * (sharesColour ? 2 : samplesPerPixel);
  if (sharesColour && bitsAllocated !== 8) throw new Error(`${bitsAllocated}-bit ${photometric} is not supported`);
  if ((frame + 1) * samples * bitsAllocated > data.length * 8) throw new Error("it is cut short");

  // Big-endian files turn each word round, even where a word holds two samples.
  const isWords = elements.dataSet.elements[TAGS[source]]?.vr === "OW";
  const flip = syntaxUid === EXPLICIT_BIG_ENDIAN ? Math.max(bitsAllocated / 8, isWords ? 2 : 1) - 1 : 0;

  if (bitsAllocated === 1) {
    const bit = (at: number): number => ((data[(at >>> 3) ^ flip] ?? 0) >> (at & 7)) & 1;
    const bytes = new Uint8Array(samples).map((_, at) => bit(frame * samples + at));
    return { bytes, layout: { ...layout, bitsAllocated: 8 } };
  }

  const length = (samples * bitsAllocated) / 8;
  const stored = data.subarray(frame * length, (frame + 1) * length);
  const bytes = flip ? stored.map((_, at) => data[(frame * length + at) ^ flip] ?? 0) : stored;
  return sharesColour ? { bytes: widenPairs(bytes), layout: { ...layout, isPlanar: false } } : { bytes, layout };
}
