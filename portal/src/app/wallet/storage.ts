/** The browser's storage, which a user may have switched off. Nothing secret goes into it unencrypted. */

import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, utf8ToBytes } from "@noble/hashes/utils.js";

type Store = "localStorage" | "sessionStorage";

const PREFIX = "medchain.";

function attempt<Value>(work: () => Value): Value | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export function recall(store: Store, name: string): string | undefined {
  return attempt(() => window[store].getItem(PREFIX + name)) ?? undefined;
}

/** Without a value, it forgets. */
export function remember(store: Store, name: string, value?: string): void {
  attempt(() => {
    if (value === undefined) window[store].removeItem(PREFIX + name);
    else window[store].setItem(PREFIX + name, value);
  });
}

/** The rest of each name that starts so. */
export function namesUnder(store: Store, start: string): string[] {
  const names = attempt(() => Object.keys(window[store])) ?? [];
  return names.filter((name) => name.startsWith(PREFIX + start)).map((name) => name.slice((PREFIX + start).length));
}

/** Stands for an address, so that a device does not list its users' codes. */
export function privateTag(address: string): string {
  return bytesToHex(sha256(utf8ToBytes(address)).slice(0, 8));
}
