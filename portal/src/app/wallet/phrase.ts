/** Recovery phrases (BIP-39), as a card carries them. */

import { generateMnemonic } from "@scure/bip39";
import { wordlist } from "@scure/bip39/wordlists/english.js";

/** 24 random words. */
export function newPhrase(): string {
  return generateMnemonic(wordlist, 256);
}
