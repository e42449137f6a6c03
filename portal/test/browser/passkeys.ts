/** A phone with Chromium's virtual authenticator, and the steps that every sign-up takes. */

import { Secp256k1HdWallet } from "@cosmjs/amino";
import { stringToPath } from "@cosmjs/crypto";
import type { Page } from "playwright-core";
import { ADDRESS_PREFIX } from "../../src/client";
import { present, restJson } from "../network/testnet";
import { newPage, PHONE, PORTAL } from "./browser";
import { Journey } from "./journey";

export interface Phone {
  page: Page;
  journey: Journey;
  passkeys: () => Promise<{ userName?: string; isResidentCredential: boolean; signCount: number }[]>;
  /** How often its passkeys have been made or used. */
  uses: () => Promise<number>;
  /** Whether the fingerprint is the owner's. */
  verifies: (isUserVerified: boolean) => Promise<void>;
}

export async function newPhone(name: string, { hasPrf = true, locale = "en-GB", start = PORTAL } = {}): Promise<Phone> {
  const page = await newPage({ width: PHONE, locale });
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const { authenticatorId } = await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: {
      protocol: "ctap2",
      ctap2Version: "ctap2_1",
      transport: "internal",
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
      hasPrf,
    },
  });
  await page.goto(start);

  const passkeys: Phone["passkeys"] = async () =>
    (await devtools.send("WebAuthn.getCredentials", { authenticatorId })).credentials;
  return {
    page,
    journey: new Journey(page, name),
    passkeys,
    uses: async () => (await passkeys()).reduce((sum, { signCount }) => sum + signCount, 0),
    verifies: async (isUserVerified) => {
      await devtools.send("WebAuthn.setUserVerified", { authenticatorId, isUserVerified });
    },
  };
}

export async function cardOn(page: Page): Promise<string> {
  await page.locator(".paper").waitFor();
  return (await page.locator(".paper li").allInnerTexts()).join(" ");
}

/** Types the three words that are asked for. */
export async function answerFrom(journey: Journey, phrase: string): Promise<void> {
  const labels = journey.page.locator("form label");
  await labels.first().waitFor();
  for (const label of await labels.allInnerTexts())
    await journey.type(label.trim(), present(phrase.split(" ")[Number(/\d+/.exec(label)) - 1], label));
}

/** Gives its phrase. */
export async function saveCard(journey: Journey): Promise<string> {
  const phrase = await cardOn(journey.page);
  await journey.press("I have saved my card");
  await answerFrom(journey, phrase);
  await journey.press("Check");
  return phrase;
}

export async function signUp(journey: Journey): Promise<string> {
  await journey.press("Sign up");
  await journey.press("Make a passkey");
  return saveCard(journey);
}

export async function enterCard(journey: Journey, phrase: string, use?: RegExp): Promise<void> {
  await journey.press("Sign in with a card");
  await journey.type("The card's words, in order", phrase);
  if (use) await journey.pick(use);
  await journey.press("Sign in");
}

export async function clearStorage(page: Page): Promise<void> {
  await page.evaluate("localStorage.clear(); sessionStorage.clear()");
  await page.reload();
}

export function storageOf(page: Page): Promise<string> {
  return page.evaluate("JSON.stringify([{ ...localStorage }, { ...sessionStorage }, document.cookie, history.state])");
}

/** The clock jumps as after a sleep, with no timer run, and the user touches the page. */
export async function wakeAfter(page: Page, minutes: number): Promise<void> {
  await page.evaluate((passed) => {
    const real = Date.now.bind(Date);
    Date.now = () => real() + passed;
    dispatchEvent(new Event("pointerdown"));
    Date.now = real;
  }, minutes * 60_000);
}

/** By stock CosmJS. */
export async function addressAt(phrase: string, index = 0): Promise<string> {
  const hdPaths = [stringToPath(`m/44'/118'/0'/0/${index}`)];
  const wallet = await Secp256k1HdWallet.fromMnemonic(phrase, { prefix: ADDRESS_PREFIX, hdPaths });
  return present((await wallet.getAccounts())[0], "the account").address;
}

export async function controllerOf(patient: string): Promise<string> {
  const state = (await restJson(`/medchain/patient/v1/patients/${patient}`)) as { patient: { controller: string } };
  return state.patient.controller;
}
