/** Chromium, and pages of the portal in it. */

import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { Secp256k1HdWallet, type StdSignDoc } from "@cosmjs/amino";
import axe from "axe-core";
import { chromium, type Browser, type Locator, type Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { ADDRESS_PREFIX, arbitrarySigner } from "../../src/client";
import { hospital, present, testnet } from "../network/testnet";

const ASSETS = ["app.js", "app.css", "dicom.js", "dicom-codecs.js", "hl7-labels.json"];
export const BUILT = { "/": "index.html", ...Object.fromEntries(ASSETS.map((file) => [`/${file}`, file])) };
/** Passkeys work at a name, and not at an IP address. */
export const PORTAL = hospital.url.replace("127.0.0.1", "localhost");
export const PHONE = 390;
const PATIENCE = 30_000;

let browser: Browser;
let crashes: Error[] = [];

beforeAll(async () => {
  const candidates = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  browser = await chromium.launch({
    executablePath: present(candidates.find(existsSync), "chromium on the PATH"),
    args: ["--disable-gpu", "--disable-quic"],
  });
});

afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  const seen = crashes;
  crashes = [];
  expect(seen).toEqual([]);
});

afterAll(() => browser.close());

export async function newPage(options: { width?: number; bypassCSP?: boolean; locale?: string } = {}): Promise<Page> {
  const page = await browser.newPage({
    viewport: { width: options.width ?? 1000, height: 800 },
    locale: options.locale ?? "en-GB",
    bypassCSP: options.bypassCSP,
  });
  page.setDefaultTimeout(PATIENCE);
  page.on("pageerror", (error) => crashes.push(error));
  if (process.env.PORTAL_FROM_DISK) {
    for (const [path, file] of Object.entries(BUILT)) {
      const body = readFileSync(new URL(`../../../hospital-svc/portal/${file}`, import.meta.url));
      const isBuilt = ({ origin, pathname }: URL): boolean =>
        [PORTAL, hospital.url].includes(origin) && pathname === path;
      await page.route(isBuilt, async (route) => {
        const response = await route.fetch();
        await route.fulfill({
          response,
          body,
          headers: { ...response.headers(), "content-length": String(body.length) },
        });
      });
    }
    // Chromium does not count a fulfilled page as local, and would bar it from the loopback network.
    await page.context().grantPermissions(["local-network-access"]);
  }
  return page;
}

export interface Visit {
  page: Page;
  /** What the wallet was asked to sign: a request's operation and hospital, or a transaction's messages. */
  prompts: string[];
  /** Makes the wallet refuse its next prompt. */
  rejectNext: () => void;
}

/** Signs in through a stand-in for Keplr, which signs with stock CosmJS. */
export async function signIn(
  { mnemonic, address }: { mnemonic: string; address: string },
  given?: Page,
  start = PORTAL,
): Promise<Visit> {
  const page = given ?? (await newPage());
  const wallet = await Secp256k1HdWallet.fromMnemonic(mnemonic, { prefix: ADDRESS_PREFIX });
  const prompts: string[] = [];
  let [known, enabled, reject] = [false, false, false];
  function prompt(chainId: string, what: string): void {
    if (!enabled || chainId !== testnet.chain_id) throw new Error("The chain is not enabled");
    const rejected = reject;
    reject = false;
    if (rejected) throw new Error("Request rejected");
    prompts.push(what);
  }
  const keplr = {
    experimentalSuggestChain: ({ chainId }: { chainId: string }) => (known = chainId === testnet.chain_id),
    enable: (chainId: string) => (enabled = known && chainId === testnet.chain_id),
    getKey: () => ({ name: "My wallet", bech32Address: address }),
    signAmino: (chainId: string, signer: string, document: StdSignDoc) => {
      prompt(chainId, document.msgs.map(({ type }) => type.replace("medchain/", "")).join("+"));
      // Keplr may rewrite the fee.
      return wallet.signAmino(signer, {
        ...document,
        fee: { amount: [{ denom: "none", amount: "0" }], gas: "250000" },
      });
    },
    signArbitrary: (chainId: string, signer: string, data: string) => {
      const { operation, hospital_id } = (data.startsWith("{") ? JSON.parse(data) : {}) as Partial<
        Record<string, string>
      >;
      prompt(chainId, operation ? `${operation}@${hospital_id ?? ""}` : data);
      return arbitrarySigner(wallet).signArbitrary(chainId, signer, data);
    },
  };
  for (const [name, method] of Object.entries(keplr)) await page.exposeFunction(`keplr_${name}`, method);
  await page.addInitScript(
    `window.keplr = { ${Object.keys(keplr)
      .map((name) => `${name}: (...all) => keplr_${name}(...all)`)
      .join()} }`,
  );
  await page.goto(start);
  await press(page, "Connect Keplr");
  return {
    page,
    prompts,
    rejectNext: () => {
      reject = true;
    },
  };
}

export function press(page: Page, name: string | RegExp): Promise<void> {
  return control(page, name).click();
}

export function control(where: Page | Locator, name: string | RegExp): Locator {
  return where.getByRole("button", { name, exact: true }).or(where.getByRole("link", { name, exact: true }));
}

/** From a doctor's list. */
export function openPatient(page: Page, { address }: { address: string }): Promise<void> {
  return press(page, `Patient …${address.slice(-8)}`);
}

export async function shows(where: Page | Locator, words: string): Promise<void> {
  const locator = "goto" in where ? where.locator("body") : where;
  await expect.poll(() => locator.innerText(), { timeout: PATIENCE, interval: 100 }).toContain(words);
}

export async function expectNoSidewaysScroll(page: Page): Promise<void> {
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
}

export async function expectAccessible(page: Page): Promise<void> {
  await page.evaluate(axe.source);
  const found = "({ id, nodes }) => [id, ...nodes.map(({ html }) => html)]";
  expect(await page.evaluate(`axe.run().then(({ violations }) => violations.map(${found}))`)).toEqual([]);
}

/** Saves a screenshot if PORTAL_SHOTS names a folder. */
export async function shot(page: Page, name: string): Promise<void> {
  const folder = process.env.PORTAL_SHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}

/** Also checks that the page fits a phone, and is accessible there. */
export async function shotAtBothWidths(page: Page, name: string): Promise<void> {
  const size = present(page.viewportSize() ?? undefined, "the viewport");
  await shot(page, name);
  await page.setViewportSize({ ...size, width: PHONE });
  await expectNoSidewaysScroll(page);
  await expectAccessible(page);
  await shot(page, `phone-${name}`);
  await page.setViewportSize(size);
}
