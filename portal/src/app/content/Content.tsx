/** Chooses how to show a verified document. */

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Verified } from "../net/documents";
import { text } from "../text";
import { CdaView } from "./cda/CdaView";
import "./content.css";
import { DicomView } from "./dicom/DicomView";
import { Fields } from "./Fields";
import { formatOf, isDicomArchive } from "./format";
import { Hl7View } from "./hl7/Hl7View";
import { MAX_JSON_MIB, MAX_MESSAGE_MIB, MAX_TEXT_MIB, MIB } from "./limits";
import { Markup } from "./Markup";
import { Pdf, Picture } from "./media";
import { PlainText } from "./PlainText";
import { decodeText, parseExact } from "./text";

function notShown(why: string): VNode {
  return <p class="empty">{why}</p>;
}

/** For what has no signature of its own. */
function viewByType({ content, metadata }: Verified): VNode {
  const type = metadata.content_type.split(";")[0]?.trim().toLowerCase() ?? "";
  if (type.startsWith("image/")) return <Picture content={content} svg={type === "image/svg+xml"} />;

  const json = content.length <= MAX_JSON_MIB * MIB ? parseExact(content) : undefined;
  if (typeof json === "object" && json !== null) return <Fields value={json} />;
  if (content.length > MAX_TEXT_MIB * MIB) return notShown(text.content.tooLarge(MAX_TEXT_MIB, MAX_JSON_MIB));

  const written = decodeText(content, metadata.content_type);
  if (written === undefined) return notShown(text.content.unknownKind);
  return type === "text/html" || type === "application/xhtml+xml" ? (
    <Markup html={written} />
  ) : (
    <PlainText text={written} />
  );
}

function view(document: Verified): VNode {
  const { content, metadata } = document;
  if (isDicomArchive(content)) return <p class="notice">{text.content.study}</p>;

  const format = formatOf(content);
  if ((format === "cda" || format === "hl7") && content.length > MAX_MESSAGE_MIB * MIB)
    return notShown(text.content.messageTooLarge(MAX_MESSAGE_MIB));

  switch (format) {
    case "dicom":
      return <DicomView content={content} />;
    case "pdf":
      return <Pdf content={content} />;
    case "image":
      return <Picture content={content} svg={false} />;
    case "cda":
      return <CdaView content={content} contentType={metadata.content_type} />;
    case "hl7":
      return <Hl7View content={content} contentType={metadata.content_type} />;
    case undefined:
      return viewByType(document);
  }
}

/** It keeps its viewer's state: give it a new `key` for another document. */
export function Content({ document }: { document: Verified }): VNode {
  return <div class="content">{useMemo(() => view(document), [document, text.language])}</div>;
}
