/** A section's narrative, rebuilt from its text and an allow-list. No attribute but a cell's span is copied. */

import { h, type ComponentChild } from "preact";
import { text } from "../../text";

const MAX_SPAN = 100;

const TAGS = new Map([
  ["paragraph", "p"],
  ["item", "li"],
  ..."table thead tbody tfoot tr th td sub sup".split(" ").map((tag) => [tag, tag] as const),
]);

/** The standard has no code for striking out, so vendors make up their own. */
const STYLES: [RegExp, string][] = [
  [/\bbold\b/i, "bold"],
  [/\b(italics?|emphasis)\b/i, "italic"],
  [/\bunderline\b/i, "underlined"],
  [/strike|struck|line-?through|deleted/i, "struck"],
  [/\blittleroman\b/i, "lower-roman"],
  [/\bbigroman\b/i, "upper-roman"],
  [/\blittlealpha\b/i, "lower-alpha"],
  [/\bbigalpha\b/i, "upper-alpha"],
  [/\bxdiv\b/i, "line"],
];

function classesOf(element: Element): string | undefined {
  const codes = element.getAttribute("styleCode") ?? "";
  const classes = STYLES.filter(([code]) => code.test(codes)).map(([, name]) => name);

  const isDeleted = element.getAttribute("revised") === "delete" || ["del", "s", "strike"].includes(element.localName);
  return [...classes, ...(isDeleted ? ["struck"] : [])].join(" ") || undefined;
}

function spanOf(cell: Element, name: string): number | undefined {
  const span = Number(cell.getAttribute(name));
  return span > 1 ? Math.min(span, MAX_SPAN) : undefined;
}

function tagOf(element: Element, classes: string | undefined): string {
  if (element.localName === "list") return element.getAttribute("listType") === "ordered" ? "ol" : "ul";
  if (element.localName === "caption") return element.parentElement?.localName === "table" ? "caption" : "strong";

  // A screen reader announces `del`, and would say nothing of a class.
  return TAGS.get(element.localName) ?? (classes?.includes("struck") ? "del" : "span");
}

/** Puts into words what a browser would load, follow or move elsewhere. */
function contentOf(element: Element): ComponentChild {
  const inner = narrative(element);
  const attribute = (name: string): string => element.getAttribute(name) ?? "";

  switch (element.localName) {
    case "renderMultiMedia":
      return [inner, <span class="aside"> {text.content.cda.mediaNotShown} </span>];
    case "footnote":
      return <span class="aside">{[` [${text.content.cda.footnote(attribute("ID")).trim()}: `, inner, "]"]}</span>;
    case "footnoteRef":
      return <span class="aside"> {text.content.cda.seeFootnote(attribute("IDREF"))}</span>;
    case "linkHtml":
      return [inner, /^[^#]/.test(attribute("href")) && <span class="aside"> [{attribute("href")}]</span>];
    default:
      return inner;
  }
}

/** Some systems paste in typed lines, which would run together. A line break that only indents the XML is a space. */
function linesOf(typed: string): ComponentChild {
  if (!/\n\S/.test(typed.trim())) return typed;
  return (
    <span class="typed">
      {typed.replace(/^\s+/, " ").trimEnd()}
      {/\s$/.test(typed) && " "}
    </span>
  );
}

function rebuild(node: Node): ComponentChild {
  if (node instanceof Text) return linesOf(node.data);
  if (!(node instanceof Element)) return null;
  if (node.localName === "br") return [<br />, narrative(node)];
  if (node.localName === "col" || node.localName === "colgroup") return null;

  const classes = classesOf(node);
  const tag = tagOf(node, classes);
  const spans =
    tag === "td" || tag === "th" ? { colSpan: spanOf(node, "colspan"), rowSpan: spanOf(node, "rowspan") } : {};
  const rebuilt = h(tag, { class: classes, ...spans }, contentOf(node));

  // A wide table scrolls by itself, so that the page fits a phone.
  return tag === "table" ? h("div", { class: "scrolls" }, rebuilt) : rebuilt;
}

export function narrative(parent: Element): ComponentChild[] {
  return [...parent.childNodes].map(rebuild);
}
