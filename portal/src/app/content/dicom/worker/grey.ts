/** A grey frame as RGBA, through a window. The formulas are those of DICOM PS3.3, C.11.2. */

import type { Drawing, Preset, View, Windowing } from "../protocol";
import type { Elements } from "./Elements";
import { settingsFor } from "./groups";
import { tableOf, type Table } from "./lookup";
import type { Measured } from "./rescale";

/** From a value to its brightness, where 0 is black and 1 is white. Beyond those it is clipped. */
type Curve = (value: number) => number;

const MAX_FILE_PRESETS = 8;

const CT_PRESETS: Preset[] = [
  { name: "Soft tissue", width: 400, level: 40 },
  { name: "Lung", width: 1500, level: -600 },
  { name: "Bone", width: 1800, level: 400 },
  { name: "Brain", width: 80, level: 40 },
];

function filePresets(settings: Elements): Preset[] {
  const widths = settings.numbers("WindowWidth");
  const names = settings.text("WindowCenterWidthExplanation").split("\\");

  return settings
    .numbers("WindowCenter")
    .slice(0, MAX_FILE_PRESETS)
    .map((level, at) => ({ name: names[at] || `File's window ${at + 1}`, width: widths[at] ?? 0, level }))
    .filter(({ width, level }) => width > 0 && Number.isFinite(width + level));
}

function windowCurve({ width, level }: Windowing, shape: string): Curve {
  if (shape === "SIGMOID") return (value) => 1 / (1 + Math.exp((-4 * (value - level)) / width));
  if (shape === "LINEAR_EXACT" || width <= 1) return (value) => (value - level) / width + 0.5;
  return (value) => (value - (level - 0.5)) / (width - 1) + 0.5;
}

function fileTable(settings: Elements, isSigned: boolean): Table | undefined {
  const item = settings.item("VOILUTSequence");
  return item && tableOf(item, "LUTDescriptor", "LUTData", isSigned);
}

/** Whether the values that a table maps can be negative, whatever this frame holds. */
function hasSignedValues(elements: Elements): boolean {
  return elements.uint16("PixelRepresentation") === 1 || (elements.numbers("RescaleIntercept")[0] ?? 0) < 0;
}

function paint(values: Float32Array, curve: Curve, isInverted: boolean): Drawing["rgba"] {
  const rgba = new Uint8ClampedArray(values.length * 4).fill(255);
  for (let pixel = 0; pixel < values.length; pixel++) {
    const brightness = curve(values[pixel] ?? 0);
    rgba[pixel * 4] = rgba[pixel * 4 + 1] = rgba[pixel * 4 + 2] = 255 * (isInverted ? 1 - brightness : brightness);
  }

  return rgba;
}

export function paintGrey(elements: Elements, measured: Measured, view: View): Pick<Drawing, "rgba" | "grey"> {
  const { values, lowest, highest, unit } = measured;
  const settings = settingsFor(elements, view.frame, "FrameVOILUTSequence");
  const stated = filePresets(settings);
  const fullRange = { name: "Full range", width: highest - lowest || 1, level: (lowest + highest) / 2 };

  const table = view.window || stated[0] ? undefined : fileTable(settings, hasSignedValues(elements));
  const tableRange = table && { width: table.length, level: table.first + table.length / 2 };
  const window = view.window ?? stated[0] ?? tableRange ?? fullRange;

  // The default formula assumes whole numbers, so it is used only where the file's author counted on it.
  const shape = stated[0] ? settings.code("VOILUTFunction") : "LINEAR_EXACT";
  const curve: Curve = table ? (value) => table.map(value) / table.ceiling : windowCurve(window, shape);

  // Both say "low is white", and a file that has both means it once.
  const isInverted =
    elements.code("PhotometricInterpretation") === "MONOCHROME1" || elements.code("PresentationLUTShape") === "INVERSE";

  const presets = [...stated, fullRange, ...(unit === "HU" ? CT_PRESETS : [])];
  return {
    rgba: paint(values, curve, isInverted),
    grey: { window, presets, lowest, highest, unit, usesTable: table !== undefined },
  };
}
