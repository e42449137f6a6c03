/** Where files are dropped or chosen. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { text } from "../../text";

export function DropZone({ most, onPick }: { most: number; onPick: (files: File[], event: Event) => void }): VNode {
  const [isOver, setOver] = useState(false);
  return (
    <label
      class={isOver ? "drop over" : "drop"}
      onDragOver={(event) => {
        event.preventDefault();
        setOver(true);
      }}
      onDragLeave={() => {
        setOver(false);
      }}
      onDrop={(event) => {
        setOver(false);
        onPick([...(event.dataTransfer?.files ?? [])], event);
      }}
    >
      <span class="link">{text.records.filing.drop(most)}</span>
      <input
        type="file"
        multiple={most > 1}
        aria-label={text.records.filing.file}
        onChange={(event) => {
          onPick([...(event.currentTarget.files ?? [])], event);
          event.currentTarget.value = "";
        }}
      />
    </label>
  );
}
