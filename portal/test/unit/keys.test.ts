/** Phrases, their encryption, and when a key may sign. */

import { createDecipheriv, hkdfSync, scryptSync } from "node:crypto";
import { Bip39 } from "@cosmjs/crypto";
import { describe, expect, test, vi, type Mock } from "vitest";
import { isIdle } from "../../src/app/signin/idle";
import { safeHome } from "../../src/app/signin/site";
import { Guard } from "../../src/app/wallet/guard";
import { walletFromMnemonic } from "../../src/app/wallet/local";
import { phraseFromSecret, readPhrase } from "../../src/app/wallet/phrase";
import { parseSealed, seal, unseal, type Sealed } from "../../src/app/wallet/sealed";
import type { Wallet } from "../../src/app/wallet/wallet";
import { arbitrarySignDoc } from "../../src/client/request";

const SECRET = Uint8Array.from({ length: 32 }, (_, place) => place);
const PHRASE = `${"abandon ".repeat(11)}about`;
const MINUTE = 60_000;

test("a passkey's secret gives the same phrase for ever", () => {
  const entropy = new Uint8Array(hkdfSync("sha256", SECRET, "", "medchain-passkey-phrase-v1", 32));
  expect(phraseFromSecret(SECRET)).toBe(Bip39.encode(entropy).toString());
  expect(phraseFromSecret(SECRET)).toBe(
    "parade then raise there humor midnight clever crowd hero cream hockey course praise balance fit never coconut attend click vintage delay echo habit horn",
  );
});

test("a phrase is read in any length, case and numbering, and a slip is named", () => {
  for (const bytes of [16, 20, 24, 28, 32]) {
    const phrase = Bip39.encode(SECRET.slice(0, bytes)).toString();
    const numbered = phrase.split(" ").map((word, place) => `${place + 1}. ${word.toUpperCase()}\n`);
    expect(readPhrase(numbered.join(""))).toBe(phrase);
  }
  expect(() => readPhrase(PHRASE.replace("about", "abuot"))).toThrow("Word 12 is not");
  expect(() => readPhrase(`${PHRASE} about`)).toThrow("You gave 13");
  expect(() => readPhrase(PHRASE.replace("about", "above"))).toThrow("wrong or out of order");
});

describe("a kept phrase", () => {
  const LABEL = Buffer.from("medchain-kept-phrase-v1");
  const bytes = (encoded: string): Buffer => Buffer.from(encoded, "base64");

  function decrypt({ nonce, ciphertext }: Sealed, key: Buffer): string {
    const cipher = createDecipheriv("aes-256-gcm", key, bytes(nonce))
      .setAAD(LABEL)
      .setAuthTag(bytes(ciphertext).subarray(-16));
    return Buffer.concat([cipher.update(bytes(ciphertext).subarray(0, -16)), cipher.final()]).toString();
  }

  test("opens with its passkey's secret only", async () => {
    const sealed = parseSealed(JSON.stringify(await seal(PHRASE, SECRET, "Sample")));
    expect(decrypt(sealed, Buffer.from(hkdfSync("sha256", SECRET, bytes(sealed.salt), LABEL, 32)))).toBe(PHRASE);
    expect([await unseal(sealed, SECRET), await unseal(sealed, SECRET.toReversed())]).toEqual([PHRASE, undefined]);
  });

  test("is under scrypt, however the passphrase's accents were typed", async () => {
    const sealed = await seal(PHRASE, "contrasen\u0303a de muestra", "Sample");
    const cost = { N: 2 ** 16, r: 8, p: 2, maxmem: 2 ** 27 };
    expect(decrypt(sealed, scryptSync("contrase\u00f1a de muestra", bytes(sealed.salt), 32, cost))).toBe(PHRASE);
    await expect(seal(PHRASE, "too short", "Sample")).rejects.toThrow("at least 12");
  });

  test("is refused by name in a newer format, and if damaged", () => {
    expect(() => parseSealed('{"version":2}')).toThrow("format 2");
    for (const stored of ['{"version":1}', "null", "{"]) expect(() => parseSealed(stored)).toThrow("damaged");
  });
});

describe("a guarded wallet", () => {
  const DOCUMENT = arbitrarySignDoc("someone", "anything");
  const sign = (wallet: Wallet, operation: string): Promise<unknown> =>
    wallet.signArbitrary("", wallet.address, JSON.stringify({ operation }));

  async function guarded(): Promise<{ confirm: Mock<() => Promise<void>>; guard: Guard; wallet: Wallet }> {
    const confirm = vi.fn(() => Promise.resolve());
    const guard = new Guard(confirm);
    return { confirm, guard, wallet: guard.over(await walletFromMnemonic("", PHRASE)) };
  }

  test("signs only a session outside a change, and nothing once closed", async () => {
    const { confirm, guard, wallet } = await guarded();
    await sign(wallet, "OPEN_SESSION");
    await expect(sign(wallet, "ERASE_RECORD")).rejects.toThrow("not confirmed");
    await expect(wallet.signAmino(DOCUMENT)).rejects.toThrow("not confirmed");
    await expect(wallet.child?.(1).signAmino(DOCUMENT)).rejects.toThrow("not confirmed");

    guard.close();
    await expect(sign(wallet, "OPEN_SESSION")).rejects.toThrow("locked");
    await expect(wallet.change(() => wallet.signAmino(DOCUMENT))).rejects.toThrow("locked");
    expect(confirm).not.toHaveBeenCalled();
  });

  test("asks once for nested changes, and again for the next or after a press", async () => {
    const { confirm, guard, wallet } = await guarded();
    const change = (): Promise<unknown> => wallet.change(() => wallet.signAmino(DOCUMENT));
    await wallet.change(() => Promise.all([change(), change()]));
    expect(confirm).toHaveBeenCalledTimes(1);

    await wallet.change(() => {
      guard.interrupt();
      return change();
    });
    expect(confirm).toHaveBeenCalledTimes(3);

    confirm.mockRejectedValueOnce(new Error("Declined"));
    await expect(change()).rejects.toThrow("Declined");
    expect(guard.isChanging).toBe(false);
  });
});

test("the page is idle after 10 minutes, but waits up to an hour for a change", () => {
  const at = (minutes: number, isChanging = false, endedAt = 0): boolean =>
    isIdle(minutes * MINUTE, 0, { isChanging, endedAt });
  expect([at(9), at(10), at(-10)]).toEqual([false, true, true]);
  expect([at(59, true), at(60, true)]).toEqual([false, true]);
  expect([at(39, false, 30 * MINUTE), at(40, false, 30 * MINUTE)]).toEqual([false, true]);
});

test("the consortium's address is https or localhost", () => {
  expect(safeHome("https://portal.example/app/?a#b")).toBe("https://portal.example/app/");
  expect(safeHome("http://localhost:8000")).toBe("http://localhost:8000/");
  for (const home of ["http://portal.example", "http://localhost.example", "javascript:void 0", "//portal.example"])
    expect(safeHome(home)).toBeUndefined();
});
