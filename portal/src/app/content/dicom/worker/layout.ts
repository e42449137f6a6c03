/** How a file's pixels are laid out, checked before any memory is set aside for them. */

import type { Elements } from "./Elements";
import type { Keyword } from "./tags";

const MAX_MEGAPIXELS = 32;
const MAX_SIDE = 16_384;

export interface Layout {
  source: Keyword;
  columns: number;
  rows: number;
  samplesPerPixel: number;
  bitsAllocated: number;
  bitsStored: number;
  highBit: number;
  isSigned: boolean;
  /** Each colour is stored whole, one after another. */
  isPlanar: boolean;
  photometric: string;
}

/** One frame's bytes, uncompressed. A decoder may leave them in another layout than the file states. */
export interface RawFrame {
  bytes: Uint8Array;
  layout: Layout;
}

const SAMPLES_PER_PIXEL = new Map([
  ...["MONOCHROME1", "MONOCHROME2", "PALETTE COLOR"].map((name) => [name, 1] as const),
  ...["RGB", "YBR_FULL", "YBR_FULL_422", "YBR_RCT", "YBR_ICT"].map((name) => [name, 3] as const),
]);

function sourceOf(elements: Elements): Keyword | undefined {
  const sources: Keyword[] = ["PixelData", "FloatPixelData", "DoubleFloatPixelData"];
  return sources.find((source) => elements.has(source));
}

export function frameCount(elements: Elements): number {
  if (!sourceOf(elements)) return 0;

  const [count = 1] = elements.numbers("NumberOfFrames");
  return Number.isSafeInteger(count) && count > 0 ? count : 1;
}

function check({ source, columns, rows, samplesPerPixel, bitsAllocated, bitsStored, photometric }: Layout): void {
  if (columns === 0 || rows === 0) throw new Error("the file gives no size for it");
  if (columns * rows > MAX_MEGAPIXELS * 1e6 || Math.max(columns, rows) > MAX_SIDE) {
    const limit = `${MAX_MEGAPIXELS} megapixels and ${MAX_SIDE.toLocaleString("en")} a side`;
    throw new Error(`it has ${columns} × ${rows} pixels, and the limit is ${limit}`);
  }

  if (SAMPLES_PER_PIXEL.get(photometric) !== samplesPerPixel)
    throw new Error(`its colour model, "${photometric}" with ${samplesPerPixel} samples a pixel, is not supported`);

  const depths = source === "PixelData" ? [1, 8, 16, 32] : [source === "FloatPixelData" ? 32 : 64];
  if (!depths.includes(bitsAllocated) || bitsStored < 1 || bitsStored > bitsAllocated)
    throw new Error(`samples of ${bitsStored} bits in ${bitsAllocated} are not supported`);
}

export function layoutOf(elements: Elements): Layout {
  const bitsAllocated = elements.uint16("BitsAllocated") ?? 0;
  const bitsStored = elements.uint16("BitsStored") ?? bitsAllocated;
  const layout: Layout = {
    source: sourceOf(elements) ?? "PixelData",
    columns: elements.uint16("Columns") ?? 0,
    rows: elements.uint16("Rows") ?? 0,
    samplesPerPixel: elements.uint16("SamplesPerPixel") ?? 1,
    bitsAllocated,
    bitsStored,
    highBit: Math.min(Math.max(elements.uint16("HighBit") ?? 0, bitsStored - 1), bitsAllocated - 1),
    isSigned: elements.uint16("PixelRepresentation") === 1,
    isPlanar: elements.uint16("PlanarConfiguration") === 1,
    photometric: elements.code("PhotometricInterpretation"),
  };

  check(layout);
  return layout;
}
