/** Text as it was written, up to a limit. */

import type { VNode } from "preact";
import { text } from "../text";
import { Fold } from "../ui/parts";
import { MAX_TEXT_MIB, MIB } from "./limits";

/** A longer value is most often an attachment in Base64, which would bury the fields after it. */
export const MAX_INLINE_CHARACTERS = 10_000;

export function PlainText({ text: written }: { text: string }): VNode {
  if (written.length > MAX_TEXT_MIB * MIB) return <p class="empty">{text.content.textTooLarge(MAX_TEXT_MIB)}</p>;

  // A browser does not break a line at a bare carriage return.
  return <pre tabIndex={0}>{written.replace(/\r\n?/g, "\n")}</pre>;
}

export function FoldedText({ text: written }: { text: string }): VNode {
  return (
    <Fold title={text.content.characters(written.length)}>
      <PlainText text={written} />
    </Fold>
  );
}
