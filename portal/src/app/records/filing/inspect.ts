/** What a chosen file is, and whom it names. Its content is not kept. */

import { canonicalize } from "../../../client/canonical";
import { hasDicomPreamble } from "../../content/format";
import { MIB } from "../../content/limits";
import { peopleIn } from "../../content/people/people";
import { Failure } from "../../net/failure";
import { text } from "../../text";
import { reason } from "../../ui/async";
import type { Naming } from "./concern";

const BYTES = "application/octet-stream";

/** Browsers give these no type, or another program's. The medchain command gives them the same. */
const MEDICAL_TYPES: [RegExp, string][] = [
  [/\.(dcm|dicom)$/i, "application/dicom"],
  [/\.c?cda$/i, "application/cda+xml"],
  [/\.hl7$/i, "x-application/hl7-v2+er7"],
];

interface Typed {
  type: string;
  isJson: boolean;
  /** Why it is no JSON, though it claims to be. */
  invalid?: string;
}

export type Inspected = Typed & Naming;

/** A browser refuses a file that has changed since it was chosen, so what is sent is what was inspected. */
export async function contentOf(file: File): Promise<Uint8Array<ArrayBuffer>> {
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch (error) {
    throw new Failure(text.records.filing.unreadable, String(error));
  }
}

function typedJson(content: Uint8Array, stated: string): Typed {
  try {
    const value = JSON.parse(new TextDecoder().decode(canonicalize(content))) as { resourceType?: unknown } | null;
    const isFhir = typeof value?.resourceType === "string";
    return { type: isFhir ? "application/fhir+json" : stated, isJson: true };
  } catch (error) {
    return { type: BYTES, isJson: false, invalid: error instanceof Error ? error.message : String(error) };
  }
}

export function typed({ name, type }: Pick<File, "name" | "type">, content: Uint8Array): Typed {
  if (/[/+]json(;|$)/.test(type)) return typedJson(content, type);
  if (/\.json$/i.test(name)) return typedJson(content, "application/json");

  // DICOM files often have no ending, or a numeric one.
  const medical = hasDicomPreamble(content) ? "application/dicom" : MEDICAL_TYPES.find(([end]) => end.test(name))?.[1];
  return { type: type.includes("charset=") ? type : (medical ?? (type || BYTES)), isJson: false };
}

export async function inspect(file: File, patient: string, maxMib: number): Promise<Inspected> {
  if (file.size > maxMib * MIB) throw new Failure(text.records.filing.tooLarge(maxMib));
  const content = await contentOf(file);
  const kind = typed(file, content);

  try {
    return { ...kind, people: await peopleIn(content, kind.type, patient) };
  } catch (error) {
    return { ...kind, people: [], unreadable: reason(error) };
  }
}
