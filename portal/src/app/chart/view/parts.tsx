/** The frames that the chart's sections share. */

import type { ComponentChildren, VNode } from "preact";
import { exactDate } from "../../records/parts/words";
import { text } from "../../text";
import { Fold, Paged } from "../../ui/parts";
import { day } from "../merge/date";
import { useSurroundings } from "./context";

type SectionName = keyof typeof text.chart.sections;

export function sectionId(name: SectionName): string {
  return `chart-${name}`;
}

export function Section({ name, children }: { name: SectionName; children: ComponentChildren }): VNode {
  const id = sectionId(name);
  return (
    <section class={`card ${id}`} aria-labelledby={id}>
      <h3 id={id} tabIndex={-1}>
        {text.chart.sections[name]}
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

export function dateWords(date: string): string {
  return date ? exactDate(date) : text.chart.undated;
}

/** Without its time. */
export function dayWords(date: string): string {
  return exactDate(day(date));
}
