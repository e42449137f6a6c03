/** Window and level for a grey picture. */

import type { VNode } from "preact";
import { text } from "../../text";
import type { GreyScale, Windowing } from "./protocol";
import { Slider } from "./Slider";

interface Props {
  grey: GreyScale;
  chosen?: Windowing;
  /** With no window, the picture goes back to how the file asks to be shown. */
  onChoose: (window?: Windowing) => void;
}

/** One, unless that gives too few steps or too many: an uptake can be a fraction, and a dose in the millions. */
function stepFor(span: number): number {
  const magnitude = Math.floor(Math.log10(span));
  return magnitude < 2 ? 10 ** (magnitude - 2) : 10 ** Math.max(0, magnitude - 3);
}

export function WindowControls({ grey, chosen, onChoose }: Props): VNode {
  const words = text.content.dicom;
  const { width, level } = chosen ?? grey.window;
  const unit = grey.unit && ` (${grey.unit})`;

  const span = grey.highest - grey.lowest || 1;
  const step = stepFor(span);
  const presetLevels = grey.presets.map((preset) => preset.level);

  return (
    <>
      <Slider
        label={words.window + unit}
        value={width}
        min={step}
        max={Math.max(2 * span, ...grey.presets.map((preset) => preset.width))}
        step={step}
        onChange={(wanted) => {
          if (wanted > 0) onChoose({ width: wanted, level });
        }}
      />
      <Slider
        label={words.level + unit}
        value={level}
        min={Math.floor(Math.min(grey.lowest, ...presetLevels) / step) * step}
        max={Math.max(grey.highest, ...presetLevels)}
        step={step}
        onChange={(wanted) => {
          onChoose({ width, level: wanted });
        }}
      />
      <div class="row">
        {[undefined, ...grey.presets].map((preset) => (
          <button
            onClick={() => {
              onChoose(preset);
            }}
          >
            {preset?.name ?? words.reset}
          </button>
        ))}
      </div>
      {grey.usesTable && <p class="quiet">{words.ownTable}</p>}
    </>
  );
}
