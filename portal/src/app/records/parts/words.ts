/** A document's date, format and type, in words. */

import type { CatalogueItem } from "../../net/types";
import { text } from "../../text";
import { day } from "../../text/locale";

const STANDARDS: [RegExp, string][] = [
  [/^application\/pdf/, "PDF"],
  [/^application\/dicom/, "DICOM"],
  [/^application\/zip/, "ZIP"],
  [/hl7-v2/, "HL7 v2"],
  [/cda\+xml/, "C-CDA"],
  [/fhir\+/, "FHIR"],
  [/[/+]json/, "JSON"],
  [/^(text|application)\/xml/, "XML"],
];

/** As exact as its source. A time stays on its writer's clock, with the zone if one was written. */
export function exactDate(iso: string): string {
  if (!/^\d{4}-\d\d-\d\dT/.test(iso)) return day(iso);

  const zone = /(Z|[+-]\d\d:\d\d)$/.exec(iso)?.[0];
  const clock = `${day(iso.slice(0, 10))} ${/^\d\d(:\d\d)?/.exec(iso.slice(11))?.[0] ?? ""}`;
  return zone ? `${clock} UTC${zone === "Z" ? "" : zone}` : clock;
}

export function formatWords(contentType: string): string {
  const [type, words] = [contentType.toLowerCase(), text.records.formats];
  const standard = STANDARDS.find(([form]) => form.test(type))?.[1];
  return standard ?? (type.startsWith("image/") ? words.picture : type.startsWith("text/") ? words.text : words.other);
}

/** As a version's metadata has it. */
export function codeOfType({ system, code }: CatalogueItem): string {
  return `${system}|${code}`;
}

export function typeOf(catalogue: CatalogueItem[], code: string): CatalogueItem | undefined {
  return catalogue.find((item) => codeOfType(item) === code);
}
