/** Whom the PID segments of an HL7 v2 file name. */

import type { Person } from "../../../client/person";
import { unescape } from "../hl7/escapes";
import { decodeMessages } from "../hl7/messages";
import { segmentsOf, type Segment } from "../hl7/segments";
import { compactDay } from "../timestamp";

const PID = { numbers: 3, name: 5, born: 7, alias: 9 };
/** What a sender writes for "there is none". */
const NULL = '""';

function personOf({ line, syntax }: Segment): Person {
  const fields = line.split(syntax.field);
  /** Each repetition's components. */
  const values = (field: number): string[][] =>
    (fields[field] ?? "").split(syntax.repetition).map((value) => value.split(syntax.component));
  const subcomponents = (component = ""): string[] =>
    (syntax.subcomponent ? component.split(syntax.subcomponent) : [component]).map((written) =>
      unescape(written === NULL ? "" : written, syntax)
        .map(({ text }) => text)
        .join(""),
    );
  const text = (component?: string): string => subcomponents(component)[0] ?? "";

  return {
    names: [...values(PID.name), ...values(PID.alias)].map(([family, given, further]) => ({
      given: `${text(given)} ${text(further)}`,
      family: text(family),
    })),
    born: compactDay(text(values(PID.born)[0]?.[0])),
    // The authority has a local name, a universal one, or both.
    ids: values(PID.numbers).flatMap(([value, , , authority]) =>
      subcomponents(authority)
        .slice(0, 2)
        .map((system) => ({ system, value: text(value) })),
    ),
  };
}

export function hl7People(content: Uint8Array, contentType: string): Person[] {
  return decodeMessages(content, contentType).flatMap((message) =>
    segmentsOf(message)
      .filter(({ line, syntax }) => line.startsWith(`PID${syntax.field}`))
      .map(personOf),
  );
}
