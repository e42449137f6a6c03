/** Which cards were checked on this device. */

import { privateTag, recall, remember } from "../wallet/storage";
import type { Wallet } from "../wallet/wallet";

function nameOf({ address }: Wallet): string {
  return `checked.${privateTag(address)}`;
}

export function isCardChecked(wallet: Wallet): boolean {
  return recall("localStorage", nameOf(wallet)) !== undefined;
}

export function noteCardChecked(wallet: Wallet): void {
  remember("localStorage", nameOf(wallet), "");
}
