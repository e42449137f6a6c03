/** Ordinary 8-bit JPEG, which the browser decodes. */

import type { Layout, RawFrame } from "./layout";

/** Adobe's marker for "these are red, green and blue already". Without it a browser takes them for YCbCr. */
const NO_COLOUR_TRANSFORM = Uint8Array.of(0xff, 0xee, 0, 14, 0x41, 0x64, 0x6f, 0x62, 0x65, 0, 100, 0, 0, 0, 0, 0);

export async function decodeBaseline(encoded: Uint8Array, layout: Layout): Promise<RawFrame> {
  const { columns, rows, samplesPerPixel, photometric } = layout;
  const marker = photometric === "RGB" ? [NO_COLOUR_TRANSFORM] : [];
  const file = new Blob([encoded.slice(0, 2), ...marker, encoded.slice(2)], { type: "image/jpeg" });
  const bitmap = await createImageBitmap(file, { colorSpaceConversion: "none" });

  const context = new OffscreenCanvas(columns, rows).getContext("2d");
  if (!context) throw new Error("this browser has no room for it");
  context.drawImage(bitmap, 0, 0);
  bitmap.close();

  const rgba = context.getImageData(0, 0, columns, rows).data;
  const bytes = new Uint8Array(columns * rows * samplesPerPixel).map(
    (_, at) => rgba[Math.floor(at / samplesPerPixel) * 4 + (at % samplesPerPixel)] ?? 0,
  );
  const model = samplesPerPixel === 3 ? "RGB" : photometric;
  return { bytes, layout: { ...layout, bitsAllocated: 8, isPlanar: false, photometric: model } };
}
