/** Which cards were checked on this device. It notes a digest, so that the device does not list its users' codes. */

import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";
import { recall, remember } from "../wallet/storage";
import type { Wallet } from "../wallet/wallet";

function nameOf({ address }: Wallet): string {
  return `checked.${bytesToHex(sha256(utf8ToBytes(address)).slice(0, 8))}`;
}

export function isCardChecked(wallet: Wallet): boolean {
  return recall("localStorage", nameOf(wallet)) !== undefined;
}

export function noteCardChecked(wallet: Wallet): void {
  remember("localStorage", nameOf(wallet), "");
}
