/** Text as it was written, up to a limit. */

import type { VNode } from "preact";
import { Fold } from "../ui/parts";
import { MAX_TEXT_MIB, MIB } from "./limits";

/** A longer value is most often an attachment in Base64, which would bury the fields after it. */
export const MAX_INLINE_CHARACTERS = 10_000;

export function PlainText({ text }: { text: string }): VNode {
  if (text.length > MAX_TEXT_MIB * MIB)
    return <p class="empty">The portal shows text of up to {MAX_TEXT_MIB} MiB. Download this file to read it.</p>;

  // A browser does not break a line at a bare carriage return.
  return <pre tabIndex={0}>{text.replace(/\r\n?/g, "\n")}</pre>;
}

export function FoldedText({ text }: { text: string }): VNode {
  return (
    <Fold title={`${text.length.toLocaleString("en")} characters`}>
      <PlainText text={text} />
    </Fold>
  );
}
