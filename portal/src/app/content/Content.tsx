/** Chooses how to show a verified document. */

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Verified } from "../net/documents";
import { ChartView } from "./ChartView";
import { text } from "./fhir";
import { Fields } from "./Fields";
import { Markup } from "./Markup";
import { Pdf, Picture } from "./media";
import { decodeText, parseExact } from "./text";

const MIB = 2 ** 20;
const MAX_JSON_MIB = 32;
const MAX_TEXT_MIB = 2;

function view({ content, metadata }: Verified, charted: boolean): VNode {
  const type = metadata.content_type.split(";")[0]?.trim().toLowerCase() ?? "";
  if (type === "application/pdf" && new TextDecoder().decode(content.subarray(0, 5)) === "%PDF-")
    return <Pdf content={content} />;
  if (type.startsWith("image/")) return <Picture content={content} svg={type === "image/svg+xml"} />;
  const json = /[/+]json$/.test(type) && content.length <= MAX_JSON_MIB * MIB ? parseExact(content) : undefined;
  if (json !== undefined)
    return charted && text(json, "resourceType") ? <ChartView root={json} /> : <Fields value={json} />;
  if (content.length > MAX_TEXT_MIB * MIB) {
    return (
      <p class="empty">
        The portal shows text of up to {MAX_TEXT_MIB} MiB and JSON of up to {MAX_JSON_MIB} MiB. Download this file to
        open it.
      </p>
    );
  }
  const decoded = decodeText(content, metadata.content_type);
  if (decoded === undefined)
    return <p class="empty">This kind of file cannot be shown here. Download it to open it.</p>;
  if (type === "text/html" || type === "application/xhtml+xml") return <Markup html={decoded} />;
  // HL7 v2 ends its lines with a bare carriage return.
  return <pre tabIndex={0}>{decoded.replace(/\r\n?/g, "\n")}</pre>;
}

/** Unless it is `charted`, a FHIR resource is shown as plain fields. */
export function Content({ document, charted }: { document: Verified; charted: boolean }): VNode {
  return <div class="content">{useMemo(() => view(document, charted), [document, charted])}</div>;
}
