/** A frame's stored numbers, whatever their compression and depth. */

import { compressedFrame } from "./compressed";
import type { DicomFile } from "./file";
import { layoutOf, type Layout, type RawFrame } from "./layout";
import { syntaxOf } from "./syntaxes";
import { uncompressedFrame } from "./uncompressed";

export interface Samples {
  layout: Layout;
  /** The sample at a position in the order of storage. */
  at: (index: number) => number;
}

function readerOf({ bytes, layout }: RawFrame): Samples["at"] {
  const { source, bitsAllocated, bitsStored, highBit, isSigned } = layout;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (source === "FloatPixelData") return (index) => view.getFloat32(index * 4, true);
  if (source === "DoubleFloatPixelData") return (index) => view.getFloat64(index * 8, true);

  function word(index: number): number {
    if (bitsAllocated === 8) return view.getUint8(index);
    return bitsAllocated === 16 ? view.getUint16(index * 2, true) : view.getUint32(index * 4, true);
  }

  // The shifts drop the bits above and below the sample, which may hold anything.
  const [up, down] = [31 - highBit, 32 - bitsStored];
  return isSigned ? (index) => (word(index) << up) >> down : (index) => (word(index) << up) >>> down;
}

/** Its errors name the encoding. */
export async function samplesOf(file: DicomFile, frame: number): Promise<Samples> {
  const { name, compression } = syntaxOf(file.syntaxUid);
  if (!compression) throw new Error(`it is encoded as ${name}, which the portal does not decode`);
  const stated = layoutOf(file.elements);

  try {
    const raw =
      compression === "none"
        ? uncompressedFrame(file, stated, frame)
        : await compressedFrame(file.elements, stated, compression, frame);

    const { columns, rows, samplesPerPixel, bitsAllocated } = raw.layout;
    if (raw.bytes.length * 8 < columns * rows * samplesPerPixel * bitsAllocated) throw new Error("it is damaged");
    return { layout: raw.layout, at: readerOf(raw) };
  } catch (thrown) {
    // The libraries also throw strings and bare pointers.
    const cause = thrown instanceof Error ? thrown.message : "it is damaged";
    throw new Error(`its ${name} data could not be decoded (${cause})`);
  }
}
