/** Stored HTML, rebuilt from its text and a few structural tags. No attribute but a cell's span survives. */

import { h, type ComponentChild, type VNode } from "preact";
import { text } from "../text";

const KEPT = new Set(
  "p div br hr b i u s del em strong sub sup pre code blockquote ul ol li dl dt dd table caption thead tbody tfoot tr th td".split(
    " ",
  ),
);
const DROPPED = new Set(["script", "style", "template", "noscript", "iframe", "object"]);

/** Styles are dropped, but withdrawn words must not come to read as current. */
function isStruck(element: Element): boolean {
  return element.localName === "strike" || /line-through/i.test(element.getAttribute("style") ?? "");
}

function rebuild(node: Node): ComponentChild {
  if (node instanceof Text) return node.data;
  if (!(node instanceof Element)) return null;
  if (node instanceof HTMLImageElement) return text.content.imageNotShown;
  // A form's controls can shadow its properties by name.
  if (node instanceof HTMLFormElement) return text.content.formNotShown;
  if (DROPPED.has(node.localName)) return null;

  const tag = /^h\d$/.test(node.localName) ? "h3" : KEPT.has(node.localName) ? node.localName : "span";
  const spans = node instanceof HTMLTableCellElement ? { colSpan: node.colSpan, rowSpan: node.rowSpan } : null;
  return h(tag, { ...spans, class: isStruck(node) ? "struck" : undefined }, [...node.childNodes].map(rebuild));
}

export function Markup({ html }: { html: string }): VNode {
  // A parsed document is inert: it runs nothing and loads nothing.
  return <div class="markup">{rebuild(new DOMParser().parseFromString(html, "text/html").body)}</div>;
}
