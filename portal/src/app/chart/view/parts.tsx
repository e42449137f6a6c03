/** The frames that the chart's sections share. */

import type { ComponentChildren, VNode } from "preact";
import { Fold, Paged } from "../../ui/parts";
import { day, hasTime } from "../merge/date";
import { useSurroundings } from "./context";

export function sectionId(title: string): string {
  return `chart-${title.toLowerCase()}`;
}

export function Section({ title, children }: { title: string; children: ComponentChildren }): VNode {
  const id = sectionId(title);
  return (
    <section class={`card ${id}`} aria-labelledby={id}>
      <h3 id={id} tabIndex={-1}>
        {title}
      </h3>
      {children}
    </section>
  );
}

/** A fold that is open on paper. */
export function More({ title, children }: { title: string; children: ComponentChildren }): VNode {
  if (!useSurroundings().isPrinting) return <Fold title={title}>{children}</Fold>;
  return (
    <>
      <h4>{title}</h4>
      {children}
    </>
  );
}

/** A long list, which is whole on paper. */
export function Rows<Item>({ items, row }: { items: Item[]; row: (item: Item) => VNode }): VNode {
  const list = (shown: Item[]): VNode => <ul class="facts">{shown.map(row)}</ul>;
  return useSurroundings().isPrinting ? list(items) : <Paged items={items}>{list}</Paged>;
}

/** As exact as its source. A time stays on its writer's clock, with the zone if one was written. */
export function dateWords(date: string): string {
  if (!hasTime(date)) return date || "undated";
  const zone = /(Z|[+-]\d\d:\d\d)$/.exec(date)?.[0];
  const clock = `${day(date)} ${date.slice(11, 16)}`;
  return zone ? `${clock} UTC${zone === "Z" ? "" : zone}` : clock;
}
