/** The encrypted phrases that this device keeps, each under its passkey's ID or a random one. */

import { text } from "../text";
import { discardPasskey } from "./passkey";
import { fieldsOf, parseSealed, type Sealed } from "./sealed";
import { namesUnder, recall, remember } from "./storage";

const PREFIX = "kept.";
const MAX_KEPT = 50;

export interface Kept {
  id: string;
  label: string;
  hasPasskey: boolean;
}

function describe(id: string): Kept {
  const { label, lock } = fieldsOf(recall("localStorage", PREFIX + id) ?? "");
  return { id, label: typeof label === "string" ? label : text.signin.product, hasPasskey: lock === "passkey" };
}

export function allKept(): Kept[] {
  return namesUnder("localStorage", PREFIX)
    .map(describe)
    .sort((one, other) => one.label.localeCompare(other.label));
}

export function keep(id: string, sealed: Sealed): void {
  if (allKept().length >= MAX_KEPT) throw new Error(text.signin.kept.full(MAX_KEPT));

  const stored = JSON.stringify(sealed);
  remember("localStorage", PREFIX + id, stored);
  if (recall("localStorage", PREFIX + id) !== stored) throw new Error(text.signin.kept.noStorage);
}

export function keptAs(id: string): Sealed {
  const stored = recall("localStorage", PREFIX + id);
  if (stored === undefined) throw new Error(text.signin.kept.gone);
  return parseSealed(stored);
}

export function removeKept(id: string): void {
  if (describe(id).hasPasskey) discardPasskey(id);
  remember("localStorage", PREFIX + id);
}
