/** A CDA body that is another file, where sections would be. Only plain text is shown. */

import type { VNode } from "preact";
import { text } from "../../text";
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
  const plain = plainTextOf(body, type);
  if (plain?.trim()) return <PlainText text={plain} />;

  const reference = first(body, "reference")?.getAttribute("value");
  return (
    <p class="notice warn">
      {reference && !body.textContent.trim()
        ? text.content.cda.separateBody(reference)
        : text.content.cda.embeddedBody(type)}
    </p>
  );
}
