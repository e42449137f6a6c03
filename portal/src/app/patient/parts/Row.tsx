/** Words with their button beside them. */

import type { ComponentChildren, VNode } from "preact";
import { useId } from "preact/hooks";

export interface Act {
  label: string;
  onClick: (event: Event) => void;
}

/** A page has many buttons of one name, so the words describe theirs to a screen reader. */
export function Row({ act, children }: { act?: Act | false; children: ComponentChildren }): VNode {
  const id = useId();
  return (
    <div class="terms">
      <div id={id}>{children}</div>
      {act && (
        <button type="button" aria-describedby={id} onClick={act.onClick}>
          {act.label}
        </button>
      )}
    </div>
  );
}
