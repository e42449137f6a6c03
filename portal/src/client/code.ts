/** An address as people show, read out and type it. Its checksum catches a slip. */

import { bech32 } from "@scure/base";

const PREFIX = "medchain1";
const CODE_LENGTH = 38;

/** Such as `QYPQ XPQ9 …`, without the prefix that all share. */
export function codeOf(address: string): string {
  return address
    .slice(PREFIX.length)
    .toUpperCase()
    .replace(/.{4}(?=.)/g, "$& ");
}

export function isAddress(text: string): boolean {
  return text.startsWith(PREFIX) && text.length === PREFIX.length + CODE_LENGTH && Boolean(bech32.decodeUnsafe(text));
}

/** Takes a code or an address, in any case and spacing. No code has an O, an I or a 1, so those are 0 and L. */
export function addressFrom(typed: string): string | undefined {
  const compact = typed.toLowerCase().replace(/[\s\p{Pd}]/gu, "");
  const code = compact.startsWith(PREFIX) ? compact.slice(PREFIX.length) : compact;
  const address = PREFIX + code.replaceAll("o", "0").replace(/[i1]/g, "l");
  return isAddress(address) ? address : undefined;
}
