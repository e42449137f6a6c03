/** Passkeys. No server checks their signatures: the page uses only the secret of WebAuthn's PRF extension. */

import { randomBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { base64urlnopad } from "@scure/base";
import { text } from "../text";

/** Every passkey's secret depends on this. */
const PRF = { prf: { eval: { first: utf8ToBytes("medchain-passkey-prf-v1") } } };
const SECRET_BYTES = 32;
const PROMPT_MS = 120_000;
/** ES256, EdDSA and RS256. */
const ALGORITHMS = [-7, -8, -257];
/** Where the authenticator's data says that it verified the user. */
const [FLAGS_AT, VERIFIED] = [32, 0x04];

/** A passkey's secret either gives a phrase, or opens one that the device keeps. Its user handle starts with which. */
const MARKS = { derives: "medchain-derives-v1:", opens: "medchain-opens-v1:" };
export type Purpose = keyof typeof MARKS;

export type Obstacle = "address" | "insecure" | "browser" | "authenticator";

/** The passkey works, but gives no secret. */
export class NoSecret extends Error {
  constructor() {
    super(text.signin.passkey.noSecret);
  }
}

/** What can be known before one is made. */
export function passkeyObstacle(): Obstacle | undefined {
  if (/^([\d.]+|\[.*\])$/.test(location.hostname)) return "address";
  if (!isSecureContext) return "insecure";
  return "PublicKeyCredential" in window ? undefined : "browser";
}

/** One password manager gives a plain array. A short value would be a key that anyone could guess. */
function secretOf(credential: PublicKeyCredential): Uint8Array | undefined {
  const first = credential.getClientExtensionResults().prf?.results?.first;
  if (!first) return undefined;

  const bytes = ArrayBuffer.isView(first)
    ? new Uint8Array(first.buffer, first.byteOffset, first.byteLength)
    : new Uint8Array(first);
  return bytes.length === SECRET_BYTES && bytes.some(Boolean) ? bytes : undefined;
}

/** A browser does not say whether the user declined or had no passkey. */
async function answerOf(request: Promise<Credential | null>, failure: string): Promise<PublicKeyCredential> {
  const credential = await request.catch((cause: unknown) => {
    throw new Error(failure, { cause });
  });
  if (!credential) throw new Error(failure);
  return credential as PublicKeyCredential;
}

/** Some authenticators give the secret only when the passkey is used. */
export async function makePasskey(purpose: Purpose, name: string): Promise<{ id: string; secret?: Uint8Array }> {
  const handle = Uint8Array.of(...utf8ToBytes(MARKS[purpose]), ...randomBytes(16));
  const request = navigator.credentials.create({
    publicKey: {
      rp: { name: text.signin.product },
      user: { id: handle, name, displayName: name },
      challenge: randomBytes(32),
      pubKeyCredParams: ALGORITHMS.map((alg) => ({ type: "public-key", alg })),
      authenticatorSelection: { residentKey: "required", requireResidentKey: true, userVerification: "required" },
      timeout: PROMPT_MS,
      extensions: PRF,
    },
  });

  const credential = await answerOf(request, text.signin.passkey.notMade);
  if (credential.getClientExtensionResults().prf?.enabled === false) {
    discardPasskey(credential.id);
    throw new NoSecret();
  }
  return { id: credential.id, secret: secretOf(credential) };
}

export interface Assertion {
  id: string;
  secret: Uint8Array;
  /** Undefined for a passkey that is not ours. It may be so too where the passkey was named by its ID. */
  purpose?: Purpose;
}

/** Without an `id`, the user chooses among their passkeys. */
export async function askPasskey(id?: string, signal?: AbortSignal): Promise<Assertion> {
  const request = navigator.credentials.get({
    signal,
    publicKey: {
      challenge: randomBytes(32),
      allowCredentials: id ? [{ type: "public-key", id: Uint8Array.from(base64urlnopad.decode(id)) }] : [],
      userVerification: "required",
      timeout: PROMPT_MS,
      extensions: PRF,
    },
  });

  const credential = await answerOf(request, text.signin.passkey.notUsed);
  const { authenticatorData, userHandle } = credential.response as AuthenticatorAssertionResponse;
  if (!((new Uint8Array(authenticatorData)[FLAGS_AT] ?? 0) & VERIFIED)) throw new Error(text.signin.passkey.notUsed);

  const secret = secretOf(credential);
  if (!secret) throw new NoSecret();

  const handle = new TextDecoder().decode(new Uint8Array(userHandle ?? []));
  const purpose = (["derives", "opens"] as const).find((one) => handle.startsWith(MARKS[one]));
  return { id: credential.id, secret, purpose };
}

/** Asks the device to stop offering a passkey that opens nothing. Not every browser can. */
export function discardPasskey(credentialId: string): void {
  const { PublicKeyCredential: signals } = window as {
    PublicKeyCredential?: { signalUnknownCredential?: (which: object) => Promise<void> };
  };
  signals?.signalUnknownCredential?.({ rpId: location.hostname, credentialId }).catch(() => undefined);
}
