/** A record's header, as labelled lines. */

import type { VNode } from "preact";

export type Fact = [label: string, value: string];

/** `lang` is that of the labels, if they are a standard's. */
export function Facts({ facts, lang }: { facts: Fact[]; lang?: string }): VNode {
  return (
    <dl class="facts">
      {facts.map(([label, value]) => (
        <div>
          <dt lang={lang}>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
