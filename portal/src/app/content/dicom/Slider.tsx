/** A number that can be dragged, stepped with the arrow keys, or typed. */

import type { VNode } from "preact";
import { useId, useState } from "preact/hooks";

interface Props {
  label: string;
  value: number;
  min: number;
  max: number;
  step: number;
  onChange: (value: number) => void;
}

export function Slider({ label, value, min, max, step, onChange }: Props): VNode {
  const id = useId();
  // Kept apart from the value, so that a half-typed number such as "-" is not overwritten.
  const [typed, setTyped] = useState<string | undefined>(undefined);

  function take({ valueAsNumber }: HTMLInputElement): void {
    if (Number.isFinite(valueAsNumber)) onChange(valueAsNumber);
  }

  return (
    <div class="slider">
      <label for={id}>{label}</label>
      <input
        id={id}
        type="range"
        {...{ min, max, step, value }}
        onInput={({ currentTarget }) => {
          setTyped(undefined);
          take(currentTarget);
        }}
      />
      <input
        type="number"
        aria-label={label}
        step="any"
        value={typed ?? Number(value.toPrecision(7))}
        onInput={({ currentTarget }) => {
          setTyped(currentTarget.value);
          take(currentTarget);
        }}
        onBlur={() => {
          setTyped(undefined);
        }}
      />
    </div>
  );
}
