/** A DICOM picture, and the controls for its frame and window. */

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { text } from "../../text";
import { reason } from "../../ui/async";
import type { Decoder } from "./Decoder";
import type { Drawing, View } from "./protocol";
import { Slider } from "./Slider";
import { WindowControls } from "./WindowControls";

interface Outcome {
  view: View;
  drawing?: Drawing;
  error?: string;
}

/** Asks for one view at a time, and skips those that a moving slider has left behind. */
function useOutcome(decoder: Decoder, view: View): Outcome | undefined {
  const [outcome, setOutcome] = useState<Outcome | undefined>(undefined);
  const asked = useRef<View | undefined>(undefined);

  useEffect(() => {
    const isBusy = asked.current !== outcome?.view;
    if (isBusy || asked.current === view) return;

    asked.current = view;
    void decoder
      .draw(view)
      .then(
        (drawing) => ({ view, drawing }),
        (error: unknown) => ({ view, error: reason(error) }),
      )
      .then(setOutcome);
  }, [decoder, view, outcome]);

  return outcome;
}

function Canvas({ drawing, label }: { drawing: Drawing; label: string }): VNode {
  const { columns, rows, aspect, rgba } = drawing;
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    canvas.current?.getContext("2d")?.putImageData(new ImageData(rgba, columns, rows), 0, 0);
  }, [drawing]);

  // Its height is capped, so that the picture and its controls fit on one screen.
  const size = { aspectRatio: String(aspect), width: `min(100%, ${60 * aspect}vh)` };
  return (
    <div class="lightbox">
      <canvas ref={canvas} width={columns} height={rows} style={size} role="img" aria-label={label} />
    </div>
  );
}

export function Frames({ decoder, count }: { decoder: Decoder; count: number }): VNode {
  const [view, setView] = useState<View>({ frame: 0 });
  const words = text.content.dicom;
  const outcome = useOutcome(decoder, view);
  const drawing = outcome?.drawing;

  return (
    <div class="frames" aria-busy={outcome?.view !== view}>
      {!outcome && <p class="empty">{words.decoding}</p>}
      {outcome?.error !== undefined && (
        <p class="notice warn" role="alert">
          {words.cannotDraw(outcome.error)}
        </p>
      )}
      {drawing && <Canvas drawing={drawing} label={words.picture(outcome.view.frame + 1, count)} />}
      {count > 1 && (
        <Slider
          label={words.frame(count)}
          value={view.frame + 1}
          min={1}
          max={count}
          step={1}
          onChange={(wanted) => {
            setView({ ...view, frame: Math.min(Math.max(Math.round(wanted), 1), count) - 1 });
          }}
        />
      )}
      {drawing?.grey && (
        <WindowControls
          grey={drawing.grey}
          chosen={view.window}
          onChoose={(window) => {
            setView({ ...view, window });
          }}
        />
      )}
      {drawing && <p class="quiet">{words.preview}</p>}
    </div>
  );
}
