/** Each way to open a sign-in, and how it then confirms a change. */

import { text } from "../text";
import { Guard, type Confirmation } from "../wallet/guard";
import { connectKeplr } from "../wallet/keplr";
import { keptAs } from "../wallet/kept";
import { walletFromMnemonic } from "../wallet/local";
import { askPasskey } from "../wallet/passkey";
import { newPhrase, phraseFromSecret } from "../wallet/phrase";
import { unseal, type Sealed } from "../wallet/sealed";
import type { Wallet } from "../wallet/wallet";
import { prompt } from "./prompt";
import type { Site } from "./site";

export const KINDS = ["passkey", "kept", "card", "keplr", "demo"] as const;

/** How to open it again. It holds no secret. */
export interface Way {
  kind: (typeof KINDS)[number];
  /** A passkey's, a kept phrase's, or a demo wallet's name. */
  id: string;
}

export interface Opened {
  wallet: Wallet;
  guard: Guard;
  /** A fresh demo account cannot be opened again. */
  way?: Way;
  /** What its card says, if it has one. */
  phrase?: string;
}

function guarded(wallet: Wallet, way?: Way, confirm?: Confirmation): Opened {
  const guard = new Guard(confirm);
  return { wallet: guard.over(wallet), guard, way };
}

async function withPhrase(name: string, phrase: string, way: Way, confirm: Confirmation): Promise<Opened> {
  return { ...guarded(await walletFromMnemonic(name, phrase), way, confirm), phrase };
}

export async function withKeplr({ chain }: Site): Promise<Opened> {
  return guarded(await connectKeplr(chain.id, () => chain.keplrDescription()), { kind: "keplr", id: "" });
}

/** Without a name, a fresh one. */
export async function withDemo({ settings }: Site, name?: string): Promise<Opened> {
  const phrase = name === undefined ? newPhrase() : settings.demo_accounts?.[name];
  if (!phrase) throw new Error(text.signin.demo.gone);

  const wallet = await walletFromMnemonic(name ?? text.signin.demo.fresh, phrase);
  return guarded({ ...wallet, demo: true }, name === undefined ? undefined : { kind: "demo", id: name });
}

/** For this visit only. There is nothing to prove who is there, so a change needs only a press. */
export function withCard(phrase: string): Promise<Opened> {
  return withPhrase("", phrase, { kind: "card", id: "" }, (closed) => prompt(text.signin.confirm.question, closed));
}

export function withDerived(id: string, secret: Uint8Array): Promise<Opened> {
  const phrase = phraseFromSecret(secret);
  return withPhrase("", phrase, { kind: "passkey", id }, async (closed) => {
    if (phraseFromSecret((await askPasskey(id, closed)).secret) !== phrase)
      throw new Error(text.signin.passkey.otherKey);
  });
}

async function unsealByPasskey(sealed: Sealed, secret: Uint8Array): Promise<string> {
  const phrase = await unseal(sealed, secret);
  if (!phrase) throw new Error(text.signin.passkey.otherKey);
  return phrase;
}

async function askToUnseal(
  id: string,
  sealed: Sealed,
  question: { title: string; submit: string },
  closed?: AbortSignal,
): Promise<string> {
  if (sealed.lock === "passkey") return unsealByPasskey(sealed, (await askPasskey(id, closed)).secret);

  let phrase = "";
  const check = async (passphrase: string): Promise<void> => {
    phrase = (await unseal(sealed, passphrase)) ?? "";
    if (!phrase) throw new Error(text.signin.passphrase.wrong);
  };
  await prompt({ ...question, check }, closed);
  return phrase;
}

export function withSealed(id: string, sealed: Sealed, phrase: string): Promise<Opened> {
  return withPhrase(sealed.label, phrase, { kind: "kept", id }, async (closed) => {
    await askToUnseal(id, sealed, text.signin.confirm.question, closed);
  });
}

export async function withKept(id: string, closed?: AbortSignal): Promise<Opened> {
  const sealed = keptAs(id);
  const question = { title: sealed.label, submit: text.signin.start.signIn };
  return withSealed(id, sealed, await askToUnseal(id, sealed, question, closed));
}

/** One that opens a kept phrase must never give a phrase of its own: that would be a new, empty account. */
export async function withAnyPasskey(): Promise<Opened> {
  const { id, secret, purpose } = await askPasskey();
  if (!purpose) throw new Error(text.signin.passkey.foreign);
  if (purpose === "derives") return withDerived(id, secret);

  const sealed = keptAs(id);
  return withSealed(id, sealed, await unsealByPasskey(sealed, secret));
}

/** A card has to be given again. */
export async function reopen(site: Site, { kind, id }: Way, closed: AbortSignal): Promise<Opened> {
  if (kind === "keplr") return withKeplr(site);
  if (kind === "demo") return withDemo(site, id);
  if (kind === "kept") return withKept(id, closed);
  return withDerived(id, (await askPasskey(id, closed)).secret);
}
