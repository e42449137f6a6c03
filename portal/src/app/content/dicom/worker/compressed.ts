/** Finds a compressed frame among a file's fragments, and hands it to its decoder. */

import dicomParser from "dicom-parser";
import { decodeBaseline } from "./baseline";
import { jpeg2000Header, jpegHeader } from "./codestream";
import type { Elements } from "./Elements";
import { frameCount, type Layout, type RawFrame } from "./layout";
import { decodeRle } from "./rle";
import type { Compression } from "./syntaxes";
import { TAGS } from "./tags";

function encodedFrame(elements: Elements, frame: number): Uint8Array {
  const { dataSet } = elements;
  const pixels = dataSet.elements[TAGS.PixelData];
  const fragments = pixels?.fragments?.length;
  if (!pixels || !fragments) throw new Error("it has no fragments");

  const frames = frameCount(elements);
  if (frames === 1 || frames === fragments)
    return dicomParser.readEncapsulatedPixelDataFromFragments(dataSet, pixels, frame, fragments / frames) as Uint8Array;

  const stated = pixels.basicOffsetTable ?? [];
  const offsets = stated.length > 0 ? stated : dicomParser.createJPEGBasicOffsetTable(dataSet, pixels);
  return dicomParser.readEncapsulatedImageFrame(dataSet, pixels, frame, offsets) as Uint8Array;
}

/** Decoders make up what is missing, which would pass for anatomy. Padding may follow the end marker. */
function isWhole(encoded: Uint8Array): boolean {
  const tail = encoded.subarray(-16);
  return tail.some((byte, at) => byte === 0xff && tail[at + 1] === 0xd9);
}

async function decodeJpegFamily(encoded: Uint8Array, stated: Layout, compression: Compression): Promise<RawFrame> {
  const { columns, rows, components, bits } = (compression === "jpeg-2000" ? jpeg2000Header : jpegHeader)(encoded);
  if (columns !== stated.columns || rows !== stated.rows || components !== stated.samplesPerPixel)
    throw new Error("its size differs from the one in the header");
  if (bits > (compression === "jpeg" ? 8 : 16)) throw new Error(`${bits}-bit samples are not supported`);
  if (!isWhole(encoded)) throw new Error("it is cut short");

  const bitsStored = Math.min(bits, stated.bitsStored);
  const layout = { ...stated, bitsAllocated: bits > 8 ? 16 : 8, bitsStored, highBit: bitsStored - 1 };
  if (compression === "jpeg") return decodeBaseline(encoded, layout);

  const codecs = await import("./codecs").catch(() => Promise.reject(new Error("its decoder could not be loaded")));
  const decodeOther = compression === "jpeg-ls" ? codecs.decodeJpegLs : codecs.decodeJpegLossless;
  const { bytes, isPlanar } = await (compression === "jpeg-2000" ? codecs.decodeJpeg2000 : decodeOther)(encoded);

  return { bytes, layout: { ...layout, isPlanar } };
}

export async function compressedFrame(
  elements: Elements,
  layout: Layout,
  compression: Compression,
  frame: number,
): Promise<RawFrame> {
  const encoded = encodedFrame(elements, frame);
  return compression === "rle" ? decodeRle(encoded, layout) : decodeJpegFamily(encoded, layout, compression);
}
