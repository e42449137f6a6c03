/** Parses a DICOM file, or as much of it as is whole. */

import dicomParser, { type DataSet } from "dicom-parser";
import { Inflate } from "pako";
import { DICOM_PREAMBLE_BYTES, hasDicomPreamble } from "../../format";
import { MIB } from "../../limits";
import { Elements } from "./Elements";
import { DEFLATED, EXPLICIT_LITTLE_ENDIAN, IMPLICIT_LITTLE_ENDIAN } from "./syntaxes";
import { TAGS } from "./tags";

const MAX_INFLATED_MIB = 256;

export interface DicomFile {
  elements: Elements;
  syntaxUid: string;
  isDamaged: boolean;
}

function concatenate(chunks: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }

  return whole;
}

function inflate(bytes: Uint8Array): Uint8Array {
  const chunks: Uint8Array[] = [];
  const inflater = new Inflate({ raw: true });
  let size = 0;
  inflater.onData = (chunk: Uint8Array) => {
    size += chunk.length;
    if (size > MAX_INFLATED_MIB * MIB) throw new Error(`it unpacks to more than ${MAX_INFLATED_MIB} MiB`);
    chunks.push(chunk);
  };

  inflater.push(bytes, true);
  if (inflater.err) throw new Error("its deflated data is damaged");
  return concatenate(chunks);
}

/** With no header to say so, only the letters of a value representation tell explicit from implicit. */
function bareSyntax(bytes: Uint8Array): string {
  const isExplicit = /^[A-Z]{2}$/.test(new TextDecoder().decode(bytes.subarray(4, 6)));
  return isExplicit ? EXPLICIT_LITTLE_ENDIAN : IMPLICIT_LITTLE_ENDIAN;
}

/** The parser throws errors, strings, and objects that hold what it had read. */
function salvage(thrown: unknown): DataSet {
  if (thrown instanceof Error) throw thrown;

  const { dataSet } = thrown as { dataSet?: DataSet };
  if (!dataSet) throw new Error("its structure could not be read");
  return dataSet;
}

/** The parser's own reading of the header runs on into the data set, and fails on some that are implicit or deflated. */
function splitHeader(content: Uint8Array): { statedSyntax: string; body: Uint8Array } {
  const start = hasDicomPreamble(content) ? DICOM_PREAMBLE_BYTES + "DICM".length : 0;
  const stream = new dicomParser.ByteStream(dicomParser.littleEndianByteArrayParser, content, start);

  let statedSyntax = "";
  while (content[stream.position] === 2 && content[stream.position + 1] === 0) {
    const { tag, dataOffset, length } = dicomParser.readDicomElementExplicit(stream);
    if (tag === TAGS.TransferSyntaxUID) statedSyntax = dicomParser.readFixedString(content, dataOffset, length).trim();
  }

  return { statedSyntax, body: content.subarray(stream.position) };
}

export function parseFile(content: Uint8Array): DicomFile {
  const { statedSyntax, body } = splitHeader(content);
  const isDeflated = statedSyntax === DEFLATED;
  const bytes = isDeflated ? inflate(body) : body;
  const syntaxUid = isDeflated ? EXPLICIT_LITTLE_ENDIAN : statedSyntax || bareSyntax(bytes);

  try {
    const dataSet = dicomParser.parseDicom(bytes, { TransferSyntaxUID: syntaxUid });
    return { elements: new Elements(dataSet), syntaxUid, isDamaged: false };
  } catch (thrown) {
    return { elements: new Elements(salvage(thrown)), syntaxUid, isDamaged: true };
  }
}
