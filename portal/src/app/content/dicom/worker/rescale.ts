/** Turns a grey frame's stored numbers into what they measure, such as Hounsfield units. */

import type { Elements } from "./Elements";
import { settingsFor } from "./groups";
import { tableOf } from "./lookup";
import type { Samples } from "./samples";

export interface Measured {
  values: Float32Array;
  lowest: number;
  highest: number;
  unit: string;
}

function rescalerOf(settings: Elements, isSigned: boolean): (stored: number) => number {
  const table = settings.item("ModalityLUTSequence");
  if (table) return tableOf(table, "LUTDescriptor", "LUTData", isSigned).map;

  const [slope = 1] = settings.numbers("RescaleSlope");
  const [intercept = 0] = settings.numbers("RescaleIntercept");
  if (!slope || !Number.isFinite(slope + intercept)) throw new Error("its rescale slope or intercept is not valid");
  return (stored) => stored * slope + intercept;
}

function unitOf(elements: Elements, settings: Elements): string {
  const isCt = elements.code("Modality") === "CT" && settings.has("RescaleIntercept");
  const type = settings.code("RescaleType") || (isCt ? "HU" : "");

  // "US" stands for "unspecified".
  return type === "US" ? "" : type;
}

export function measure(elements: Elements, frame: number, { layout, at }: Samples): Measured {
  const settings = settingsFor(elements, frame, "PixelValueTransformationSequence");
  const rescale = rescalerOf(settings, layout.isSigned);
  const padding = layout.isSigned ? elements.int16("PixelPaddingValue") : elements.uint16("PixelPaddingValue");

  const values = new Float32Array(layout.columns * layout.rows);
  let [lowest, highest] = [Infinity, -Infinity];
  for (let pixel = 0; pixel < values.length; pixel++) {
    const stored = at(pixel);
    const value = rescale(stored);
    values[pixel] = value;

    // Padding lies far outside the anatomy's range, and would wash the picture out.
    if (stored === padding || !Number.isFinite(value)) continue;
    lowest = Math.min(lowest, value);
    highest = Math.max(highest, value);
  }

  const range = lowest <= highest ? { lowest, highest } : { lowest: 0, highest: 0 };
  return { values, ...range, unit: unitOf(elements, settings) };
}
