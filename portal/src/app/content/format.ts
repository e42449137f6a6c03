/** Knows a record's format by its first bytes. Its name and media type are only its author's claims. */

import { byteString, decodeAs, evidentEncoding } from "./encoding";

export type Format = "dicom" | "pdf" | "image" | "cda" | "hl7";

/** Room for the licence comments that come before a document's root. */
const HEAD_BYTES = 256 * 1024;
export const DICOM_PREAMBLE_BYTES = 128;
const ZIP_HEADER_BYTES = 30;

const IMAGE = /^(.PNG\r\n|\xff\xd8\xff|GIF8[79]a|RIFF.{4}WEBP)/s;
const HL7_HEADER = /^\s*(MSH|FHS|BHS)([^\w\s])[^\w\s]{2,5}(\2|[\r\n])/;
const CDA_ROOT = /^<(!DOCTYPE\s+)?([\w.-]+:)?ClinicalDocument[\s>/[]/;

export function hasDicomPreamble(bytes: Uint8Array): boolean {
  const magic = bytes.subarray(DICOM_PREAMBLE_BYTES, DICOM_PREAMBLE_BYTES + 6);
  return byteString(magic) === "DICM\x02\0";
}

/** A zip archive that starts with a DICOM file, stored as it is. A gateway files a study of many images so. */
export function isDicomArchive(bytes: Uint8Array): boolean {
  if (bytes.length < ZIP_HEADER_BYTES || byteString(bytes.subarray(0, 4)) !== "PK\x03\x04") return false;

  const header = new DataView(bytes.buffer, bytes.byteOffset);
  const [nameBytes, extraBytes] = [header.getUint16(26, true), header.getUint16(28, true)];
  return hasDicomPreamble(bytes.subarray(ZIP_HEADER_BYTES + nameBytes + extraBytes));
}

/** Older systems write no preamble, and start at one of the first elements of group 2 or 8. */
function isBareDicom(bytes: Uint8Array): boolean {
  const [group, groupHigh, element = 0xff, elementHigh] = bytes;
  return bytes.length >= 16 && (group === 2 || group === 8) && groupHigh === 0 && element <= 0x18 && elementHigh === 0;
}

/** Drops an XML text's declaration, instructions and comments, up to its document type or its root. */
export function skipProlog(xml: string): string {
  let rest = xml.trimStart();
  while (rest.startsWith("<?") || rest.startsWith("<!--")) {
    const closer = rest.startsWith("<?") ? "?>" : "-->";
    const end = rest.indexOf(closer);
    if (end < 0) break;
    rest = rest.slice(end + closer.length).trimStart();
  }

  return rest;
}

export function formatOf(bytes: Uint8Array): Format | undefined {
  // First, since a preamble may hold the start of any other format.
  if (hasDicomPreamble(bytes) || isBareDicom(bytes)) return "dicom";

  const magic = byteString(bytes.subarray(0, 12));
  if (magic.startsWith("%PDF-")) return "pdf";
  if (IMAGE.test(magic)) return "image";

  const head = decodeAs(bytes.subarray(0, HEAD_BYTES), evidentEncoding(bytes) ?? "utf-8", false) ?? "";
  if (HL7_HEADER.test(head)) return "hl7";
  return CDA_ROOT.test(skipProlog(head)) ? "cda" : undefined;
}
