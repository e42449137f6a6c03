/** DICOM's run-length encoding: one PackBits segment for each byte of each colour. */

import type { Layout, RawFrame } from "./layout";

/** Writes a segment's bytes to every `stride`th place of `target`. */
function unpack(segment: Uint8Array, target: Uint8Array, stride: number): void {
  let [from, to] = [0, 0];
  while (to < target.length) {
    const control = segment[from++];
    if (control === 128) continue;
    if (control === undefined) throw new Error("a segment is cut short");

    const isLiteral = control < 128;
    const length = isLiteral ? control + 1 : 257 - control;
    for (let at = 0; at < length && to < target.length; at++, to += stride) {
      const byte = segment[isLiteral ? from + at : from];
      if (byte === undefined) throw new Error("a segment is cut short");
      target[to] = byte;
    }
    from += isLiteral ? length : 1;
  }
}

export function decodeRle(encoded: Uint8Array, layout: Layout): RawFrame {
  const header = new DataView(encoded.buffer, encoded.byteOffset, encoded.length);
  const sampleBytes = layout.bitsAllocated / 8;
  const segments = layout.samplesPerPixel * sampleBytes;
  if (header.getUint32(0, true) !== segments) throw new Error("it has the wrong number of segments");

  const bytes = new Uint8Array(layout.columns * layout.rows * segments);
  for (let index = 0; index < segments; index++) {
    const start = header.getUint32(4 + 4 * index, true);
    const end = index + 1 < segments ? header.getUint32(8 + 4 * index, true) : undefined;

    // A sample's segments come highest byte first.
    const place = Math.floor(index / sampleBytes) * sampleBytes + (sampleBytes - 1 - (index % sampleBytes));
    unpack(encoded.subarray(start, end), bytes.subarray(place), segments);
  }

  return { bytes, layout: { ...layout, isPlanar: false } };
}
