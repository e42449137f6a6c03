/** Any JSON as labelled fields. A large part is folded, and built only when it is opened. */

import type { VNode } from "preact";
import { text } from "../text";
import { Fold, Paged } from "../ui/parts";
import { MAX_TEXT_MIB, MIB } from "./limits";
import { Markup } from "./Markup";
import { isNested, isWithin, labelOf, titleOf } from "./outline";
import { FoldedText, MAX_INLINE_CHARACTERS } from "./PlainText";

const MAX_UNFOLDED_PARTS = 120;

function Value({ name, value }: { name?: string; value: unknown }): VNode {
  const written = String(value);

  // FHIR keeps the narrative that its author wrote for people under this key, as XHTML.
  if (name === "div" && written.startsWith("<") && written.length <= MAX_TEXT_MIB * MIB)
    return <Markup html={written} />;
  return written.length > MAX_INLINE_CHARACTERS ? <FoldedText text={written} /> : <span class="value">{written}</span>;
}

function Folded({ value }: { value: unknown }): VNode {
  if (!isNested(value)) return <Value value={value} />;

  return (
    <Fold title={titleOf(value)}>
      <Fields value={value} />
    </Fold>
  );
}

function Items({ items }: { items: unknown[] }): VNode {
  const Item = isWithin(items, MAX_UNFOLDED_PARTS) ? Fields : Folded;
  if (items.length === 1) return <Item value={items[0]} />;

  return (
    <Paged items={items}>
      {(shown) => (
        <ol class="items">
          {shown.map((item) => (
            <li>
              <Item value={item} />
            </li>
          ))}
        </ol>
      )}
    </Paged>
  );
}

function Field({ name, value }: { name: string; value: unknown }): VNode {
  const isOpen = Array.isArray(value) || isWithin(value, MAX_UNFOLDED_PARTS) || name === "resource";
  const Inner = isOpen ? Fields : Folded;

  return (
    <div class={isNested(value) || name === "div" ? "nested" : undefined}>
      <dt>{labelOf(name)}</dt>
      <dd>{isNested(value) ? <Inner value={value} /> : <Value name={name} value={value} />}</dd>
    </div>
  );
}

export function Fields({ value }: { value: unknown }): VNode {
  if (!isNested(value)) return <Value value={value} />;

  const entries = Object.entries(value);
  if (entries.length === 0) return <span class="quiet">{text.content.empty}</span>;
  if (Array.isArray(value)) return <Items items={value} />;

  return (
    <Paged items={entries}>
      {(shown) => (
        <dl class="fields">
          {shown.map(([name, inner]) => (
            <Field key={name} name={name} value={inner} />
          ))}
        </dl>
      )}
    </Paged>
  );
}
