/** A phrase, encrypted under a passkey's secret or a passphrase. WebCrypto is missing on plain http, so it is not used. */

import { gcm } from "@noble/ciphers/aes.js";
import { hkdf } from "@noble/hashes/hkdf.js";
import { scryptAsync } from "@noble/hashes/scrypt.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { randomBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { base64 } from "@scure/base";
import { text } from "../text";

const VERSION = 1;
const LABEL = utf8ToBytes("medchain-kept-phrase-v1");
/** OWASP's setting for 64 MiB, which a phone can spare. */
const SCRYPT = { N: 2 ** 16, r: 8, p: 2, dkLen: 32 };
export const MIN_PASSPHRASE = 12;

/** A passkey's secret, or a passphrase. */
export type Opener = Uint8Array | string;

/** As it is stored, in JSON, with bytes in base64. */
export interface Sealed {
  version: number;
  lock: "passkey" | "passphrase";
  label: string;
  salt: string;
  nonce: string;
  ciphertext: string;
}

async function keyOf(opener: Opener, salt: Uint8Array): Promise<Uint8Array> {
  if (typeof opener !== "string") return hkdf(sha256, opener, salt, LABEL, 32);
  return scryptAsync(utf8ToBytes(opener.normalize("NFKC")), salt, SCRYPT);
}

export async function seal(phrase: string, opener: Opener, label: string): Promise<Sealed> {
  const lock = typeof opener === "string" ? "passphrase" : "passkey";
  if (lock === "passphrase" && opener.length < MIN_PASSPHRASE)
    throw new Error(text.signin.passphrase.tooShort(MIN_PASSPHRASE));

  const [salt, nonce] = [randomBytes(16), randomBytes(12)];
  const ciphertext = gcm(await keyOf(opener, salt), nonce, LABEL).encrypt(utf8ToBytes(phrase));
  return {
    version: VERSION,
    lock,
    label,
    salt: base64.encode(salt),
    nonce: base64.encode(nonce),
    ciphertext: base64.encode(ciphertext),
  };
}

/** Undefined if it is the wrong opener. */
export async function unseal({ salt, nonce, ciphertext }: Sealed, opener: Opener): Promise<string | undefined> {
  const key = await keyOf(opener, base64.decode(salt));
  try {
    return new TextDecoder().decode(gcm(key, base64.decode(nonce), LABEL).decrypt(base64.decode(ciphertext)));
  } catch {
    return undefined;
  }
}

/** Whatever can be read of it, in any version. */
export function fieldsOf(stored: string): Partial<Record<keyof Sealed, unknown>> {
  try {
    return { ...(JSON.parse(stored) as object) };
  } catch {
    return {};
  }
}

export function parseSealed(stored: string): Sealed {
  const fields = fieldsOf(stored);
  const { version, lock, label, salt, nonce, ciphertext } = fields;
  if (typeof version === "number" && version > VERSION) throw new Error(text.signin.kept.newer(version));

  const isWhole = [label, salt, nonce, ciphertext].every((field) => typeof field === "string");
  if (version !== VERSION || !isWhole || (lock !== "passkey" && lock !== "passphrase"))
    throw new Error(text.signin.kept.damaged);
  return fields as Sealed;
}
