/** Shows a document in Chromium with no network of hospitals: the real build, under the service's own policies. */

import { existsSync, readFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join } from "node:path";
import { chromium, type Browser, type Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { bundle } from "../../../tools/bundle.js";

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css",
  ".json": "application/json",
};

export interface Options {
  type?: string;
  width?: number;
  bypassCSP?: boolean;
  /** A built file that the server fails to give. */
  withhold?: string;
}

export interface Shown {
  page: Page;
  /** All the text that a reader sees, with each run of space as one. */
  text: string;
  /** The files that were asked for beyond the page's own. */
  loaded: string[];
}

let browser: Browser;
let server: Server;
let stage: Options & { content: Uint8Array | string; asked: string[] };
let faults: string[] = [];

/** Read from the service's source, so that these tests cannot pass under a looser policy than it sends. */
function policies(): Record<string, string> {
  const source = readFileSync(new URL("../../../../hospital-svc/src/api/portal.rs", import.meta.url), "utf8");
  const page = /let policy = format!\(\s*"([^"]+)"/.exec(source)?.[1];
  const worker = /WORKER_POLICY: &str = "([^"]+)"/.exec(source)?.[1];
  if (!page || !worker) throw new Error("portal.rs no longer holds its policies where this test looks");

  return { "index.html": page.replace(/\\\s+|\{\}/g, ""), "dicom.js": worker };
}

function serve(files: Record<string, string>): Server {
  const policyOf = policies();
  return createServer((request, response) => {
    const name = request.url?.slice(1) || "index.html";
    const [file, policy] = [files[name], policyOf[name]];
    stage.asked.push(name);
    if (policy) response.setHeader("content-security-policy", policy);

    if (name === "document")
      response.setHeader("x-stated-type", stage.type ?? "application/octet-stream").end(stage.content);
    else if (file && name !== stage.withhold) response.setHeader("content-type", TYPES[extname(name)] ?? "").end(file);
    else response.writeHead(404).end();
  });
}

beforeAll(async () => {
  server = serve(await bundle("test/browser/viewers/mount.tsx"));
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));

  const candidates = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = candidates.find(existsSync);
  if (!executablePath) throw new Error("chromium is not on the PATH");
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
});

afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  const seen = faults;
  faults = [];
  expect(seen).toEqual([]);
});

afterAll(async () => {
  await browser.close();
  server.close();
});

/** Waits until nothing is loading or being drawn. */
export async function settled(page: Page): Promise<void> {
  await page.locator(".content:not(:has([role=status], [aria-busy=true]))").waitFor();
}

async function textOf(page: Page): Promise<string> {
  return (await page.locator(".content").innerText()).replace(/\s+/g, " ");
}

export async function show(content: Uint8Array | string, options: Options = {}): Promise<Shown> {
  await Promise.all(browser.contexts().map((context) => context.close()));
  stage = { ...options, content, asked: [] };

  const page = await browser.newPage({
    viewport: { width: options.width ?? 1000, height: 800 },
    bypassCSP: options.bypassCSP,
  });
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (line) => {
    if (line.text() === "stored script ran") faults.push(line.text());
  });

  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  await settled(page);

  const text = await textOf(page);
  const own = ["index.html", "app.js", "app.css", "document", "favicon.ico"];
  return { page, text, loaded: stage.asked.filter((name) => !own.includes(name)) };
}

/** Also saves a screenshot at both widths, if PORTAL_SHOTS names a folder. */
export async function expectFitsPhone(page: Page, name: string): Promise<void> {
  const folder = process.env.PORTAL_SHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });

  await page.setViewportSize({ width: 360, height: 740 });
  if (folder) await page.screenshot({ path: join(folder, `phone-${name}.png`), fullPage: true });
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
}
