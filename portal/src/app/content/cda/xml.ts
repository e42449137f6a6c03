/** Parses a CDA document so that it can load nothing and expand no entity, and finds elements in it. */

import { text } from "../../text";
import { byteString, charsetOf, decodeRecord, type Decoded } from "../encoding";
import { skipProlog } from "../format";

const MAX_TAGS = 1_000_000;
const MAX_DEPTH = 100;

/** A document type that only names an outside file. One with declarations of its own does not match. */
const PLAIN_DOCTYPE = /^<!DOCTYPE[^[>]*>/;

const DECLARED_ENCODING = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)/;

export function decodeXml(content: Uint8Array, contentType: string): Decoded {
  const declared = DECLARED_ENCODING.exec(byteString(content.subarray(0, 256)))?.[1];
  return decodeRecord(content, [declared, charsetOf(contentType)]);
}

function countTags(xml: string): number {
  let count = 0;
  for (let at = xml.indexOf("<"); at >= 0; at = xml.indexOf("<", at + 1)) count++;
  return count;
}

function isDeeperThan(element: Element, levels: number): boolean {
  return levels < 0 || [...element.children].some((child) => isDeeperThan(child, levels - 1));
}

/** Throws an error that says why, if the text cannot be shown as a document. */
export function parseXml(xml: string): Element {
  const words = text.content.cda;

  // The parser is given only the root and what follows, so it never sees a style sheet or an entity's declaration.
  const body = skipProlog(skipProlog(xml).replace(PLAIN_DOCTYPE, ""));
  if (body.startsWith("<!")) throw new Error(words.declarations);
  if (countTags(body) > MAX_TAGS) throw new Error(words.tooManyTags(MAX_TAGS));

  const parsed = new DOMParser().parseFromString(body, "application/xml");
  if (parsed.querySelector("parsererror")) throw new Error(words.damaged);
  if (isDeeperThan(parsed.documentElement, MAX_DEPTH)) throw new Error(words.tooDeep(MAX_DEPTH));

  return parsed.documentElement;
}

/** The elements at a path of local names, such as `component/section`. */
export function all(parent: Element | undefined, path: string): Element[] {
  return path
    .split("/")
    .reduce(
      (found, name) => found.flatMap((element) => [...element.children].filter((child) => child.localName === name)),
      parent ? [parent] : [],
    );
}

export function first(parent: Element | undefined, path: string): Element | undefined {
  return all(parent, path)[0];
}

/** An element's text, on one line. */
export function wordsOf(node: Node | undefined): string {
  return (node?.textContent ?? "").replace(/\s+/g, " ").trim();
}
