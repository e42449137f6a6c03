/** Checks what the staff type, as the hospital and the chain will. */

import { foldNumber } from "../../client/fold";
import type { PatientNumber } from "../../client/identity";
import { steers } from "../../client/words";
import type { Chain } from "../net/chain";
import type { PatientState } from "../net/types";
import { text } from "../text";
import { requireAddress } from "../ui/Scan";

const MAX_LINE_BYTES = 200;

/** It mirrors `checked_line` in the SDK. `field` is the label that the user sees. */
export function checkedLine(field: string, typed: string, maxBytes = MAX_LINE_BYTES): string {
  const line = typed
    .split(/\p{White_Space}+/u)
    .filter(Boolean)
    .join(" ")
    .normalize("NFC");
  if (steers(line) || line.includes("\ufffd")) throw new Error(text.staff.entered.strange(field));
  if (new TextEncoder().encode(line).length > maxBytes) throw new Error(text.staff.entered.tooLong(field));
  return line;
}

/** `value` may be a whole `SYSTEM|VALUE`, as a card or another program gives it. */
export function numberFrom(system: string, value: string): PatientNumber {
  const words = text.staff.number;
  const [, ownSystem = system, ownValue = value] = /^([^|]+)\|(.*)$/.exec(value) ?? [];
  const number = { system: checkedLine(words.system, ownSystem), value: checkedLine(words.value, ownValue) };

  if (!number.system || number.system.includes("|") || !foldNumber(number.value)) throw new Error(words.incomplete);
  return number;
}

/** After a change of key, a patient may show the new key's code in place of the record's. */
export async function patientFrom(chain: Chain, code: string): Promise<PatientState> {
  const address = requireAddress(code);
  const patient = (await chain.patient(address)) ?? (await chain.patient((await chain.patientOf(address)) ?? address));

  if (!patient) throw new Error(text.staff.entered.unregistered);
  if (patient.retired) throw new Error(text.staff.entered.retired);
  return patient;
}
