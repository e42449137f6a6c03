/** A CDA body that is another file, where sections would be. Only plain text is shown. */

import type { VNode } from "preact";
import { PlainText } from "../PlainText";
import { decodeText } from "../text";
import { first } from "./xml";

function plainTextOf(body: Element, type: string): string | undefined {
  if (!type.startsWith("text/plain") || body.hasAttribute("compression")) return undefined;
  if (body.getAttribute("representation") !== "B64") return body.textContent;

  try {
    const bytes = Uint8Array.from(atob(body.textContent), (character) => character.charCodeAt(0));
    return decodeText(bytes, `${type}; charset=${body.getAttribute("charset") ?? "utf-8"}`);
  } catch {
    return undefined;
  }
}

export function UnstructuredBody({ body }: { body: Element }): VNode {
  const type = body.getAttribute("mediaType") ?? "text/plain";
  const text = plainTextOf(body, type);
  if (text?.trim()) return <PlainText text={text} />;

  const reference = first(body, "reference")?.getAttribute("value");
  return (
    <p class="notice warn">
      This document has no sections. Its body is{" "}
      {reference && !body.textContent.trim()
        ? `a separate file, "${reference}", which is not part of it and is not loaded.`
        : `an embedded file (${type}), which is not shown here. Download the document to open it.`}
    </p>
  );
}
