import type { VNode } from "preact";
import { text } from "../text";
import type { Doubt } from "./encoding";

/** Warns that some of a text's characters may be wrong. */
export function DoubtNotice({ doubt: { kind, charset } }: { doubt: Doubt }): VNode {
  return <p class="notice warn">{text.content.doubts[kind](charset)}</p>;
}
