/** HL7's names for segments, fields and components. `tools/hl7-labels.js` writes them, and they load on demand. */

import { text } from "../../text";

export type Label = [name: string, type: string];

export interface Labels {
  segments: Partial<Record<string, { name: string; fields: Label[] }>>;
  /** The components of each composite type. */
  types: Partial<Record<string, Label[]>>;
}

/** The statuses that say whether a result or a dose can be relied on, from HL7's tables 0085, 0123, 0322 and 0206. */
const MEANINGS: Partial<Record<string, Record<string, string>>> = {
  "OBX-11": {
    C: "corrected",
    D: "deleted",
    F: "final",
    I: "pending",
    P: "preliminary",
    R: "not verified",
    S: "partial",
    W: "posted in error",
    X: "could not be obtained",
  },
  "OBR-25": { A: "partial", C: "corrected", F: "final", P: "preliminary", R: "not verified", X: "order cancelled" },
  "RXA-20": { CP: "complete", NA: "not administered", PA: "partly administered", RE: "refused" },
  "RXA-21": { A: "add", D: "delete", U: "update" },
};

export function meaningOf(field: string, code: string): string | undefined {
  return /^[A-Z]+$/.test(code) ? MEANINGS[field]?.[code] : undefined;
}

export async function loadLabels(): Promise<Labels> {
  const response = await fetch("hl7-labels.json").catch(() => undefined);
  if (!response?.ok) throw new Error(text.content.hl7.noLabels);

  return (await response.json()) as Labels;
}
