/** Draws a file's frames. It keeps the last grey one, so that a new window needs no decoding. */

import type { Drawing, View } from "../protocol";
import { paintColour } from "./colour";
import type { Elements } from "./Elements";
import type { DicomFile } from "./file";
import { paintGrey } from "./grey";
import { settingsFor } from "./groups";
import { layoutOf } from "./layout";
import { measure, type Measured } from "./rescale";
import { samplesOf } from "./samples";

/** A pixel's width over its height. Each of these elements gives the height first. */
function pixelAspect(elements: Elements, frame: number): number {
  const sizes = [
    settingsFor(elements, frame, "PixelMeasuresSequence").numbers("PixelSpacing"),
    elements.numbers("ImagerPixelSpacing"),
    elements.numbers("PixelAspectRatio"),
  ];
  const ratios = sizes.map(([height = 0, width = 0]) => width / height);
  return ratios.find((ratio) => ratio > 0 && Number.isFinite(ratio)) ?? 1;
}

export class Painter {
  private last: { frame: number; measured: Measured } | undefined;

  constructor(private readonly file: DicomFile) {}

  async draw(view: View): Promise<Drawing> {
    const { elements } = this.file;
    const painted = elements.code("PhotometricInterpretation").startsWith("MONOCHROME")
      ? paintGrey(elements, await this.measured(view.frame), view)
      : { rgba: paintColour(elements, await samplesOf(this.file, view.frame)) };

    const { columns, rows } = layoutOf(elements);
    return { ...painted, columns, rows, aspect: (columns / rows) * pixelAspect(elements, view.frame) };
  }

  private async measured(frame: number): Promise<Measured> {
    if (this.last?.frame !== frame)
      this.last = { frame, measured: measure(this.file.elements, frame, await samplesOf(this.file, frame)) };

    return this.last.measured;
  }
}
