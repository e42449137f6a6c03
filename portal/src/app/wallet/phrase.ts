/** Recovery phrases (BIP-39), as a card carries them. */

import { hkdf } from "@noble/hashes/hkdf.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { entropyToMnemonic, generateMnemonic, validateMnemonic } from "@scure/bip39";
import { wordlist } from "@scure/bip39/wordlists/english.js";
import { text } from "../text";

/** Every passkey's account depends on this. Another derivation needs another kind of passkey. */
const LABEL = "medchain-passkey-phrase-v1";
const LENGTHS = [12, 15, 18, 21, 24];

/** 24 random words. */
export function newPhrase(): string {
  return generateMnemonic(wordlist, 256);
}

/** The 24 words of a passkey's PRF output. */
export function phraseFromSecret(secret: Uint8Array): string {
  return entropyToMnemonic(hkdf(sha256, secret, undefined, utf8ToBytes(LABEL), 32), wordlist);
}

/** In any case, and with or without the card's numbers. */
export function wordsIn(typed: string): string[] {
  return (
    typed
      .normalize("NFKC")
      .toLowerCase()
      .match(/\p{L}+/gu) ?? []
  );
}

/** An error names a word by its place only, since it may be shown to someone who helps. */
export function readPhrase(typed: string): string {
  const words = wordsIn(typed);
  const unknown = words.findIndex((word) => !wordlist.includes(word));

  if (unknown >= 0) throw new Error(text.signin.phrase.unknownWord(unknown + 1));
  if (!LENGTHS.includes(words.length)) throw new Error(text.signin.phrase.wrongCount(words.length));
  if (!validateMnemonic(words.join(" "), wordlist)) throw new Error(text.signin.phrase.mismatch);
  return words.join(" ");
}
