/** What the page and the DICOM worker say to each other. */

import type { Person } from "../../../client/person";
import type { Doubt } from "../encoding";

/** The range of values that is spread from black to white. */
export interface Windowing {
  width: number;
  level: number;
}

export interface Preset extends Windowing {
  name: string;
}

/** One item of a structured report. Items come in reading order. */
export interface ReportLine {
  depth: number;
  label: string;
  value: string;
  isHeading: boolean;
}

export interface Unshown {
  kind: "waveform" | "document" | "overlay";
  type?: string;
}

/** What the file holds that is not shown. The page puts it into words. */
export interface Lacks {
  isDamaged: boolean;
  unshown: Unshown[];
  /** Its SOP class, if nothing but its header was found. */
  bareClass?: string;
  reportCutAt?: number;
}

export interface Summary {
  person: Person;
  facts: [label: string, value: string][];
  lacks: Lacks;
  doubts: Doubt[];
  report: ReportLine[];
  /** Zero if it has no picture. */
  frames: number;
}

/** A frame, counted from zero. With no window, it is drawn as the file asks. */
export interface View {
  frame: number;
  window?: Windowing;
}

/** How a grey frame was drawn, and how else it could be. */
export interface GreyScale {
  window: Windowing;
  presets: Preset[];
  lowest: number;
  highest: number;
  unit: string;
  /** The file's own lookup table was used, and not the window. */
  usesTable: boolean;
}

export interface Drawing {
  columns: number;
  rows: number;
  /** Width over height as it should be seen: pixels need not be square. */
  aspect: number;
  rgba: Uint8ClampedArray<ArrayBuffer>;
  grey?: GreyScale;
}

export type Question = { open: Uint8Array } | { draw: View };

export type Answer = { value: Summary | Drawing } | { error: string };
