/** Any JSON as nested lists, each built only when it is opened. */

import type { VNode } from "preact";
import { Fold, Paged } from "../ui/parts";

export function Fields({ value, depth = 0 }: { value: unknown; depth?: number }): VNode {
  if (typeof value !== "object" || value === null) return <span class="value">{String(value)}</span>;
  const entries = Object.entries(value as Record<string, unknown>);
  const lines = (
    <Paged items={entries}>
      {(shown) => (
        <dl class="fields">
          {shown.map(([key, inner]) => (
            <div key={key}>
              <dt>{Array.isArray(value) ? Number(key) + 1 : key}</dt>
              <dd>
                <Fields value={inner} depth={depth + 1} />
              </dd>
            </div>
          ))}
        </dl>
      )}
    </Paged>
  );
  return depth < 2 ? lines : <Fold title={`${entries.length} more`}>{lines}</Fold>;
}
