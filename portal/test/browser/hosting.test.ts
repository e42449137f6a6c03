/** The built files on a plain static host, under a sub-path, as the consortium serves them. */

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { present, testnet } from "../network/testnet";
import { BUILT, newPage, PORTAL, press, shows } from "./browser";
import { enterCard, newPhone } from "./passkeys";
import { newDoctor, patientOf, put } from "./people";
import { dicom, picture } from "./viewers/dicom-file";
import { LOSSLESS } from "./viewers/streams";

const FOLDER = "/some/folder";
const TYPES: Record<string, string> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
const SETTINGS = { chain_id: testnet.chain_id, rpc: testnet.rpc, rest: testnet.rest };
const MESSAGE = "MSH|^~\\&|LAB|SAMPLE|||20240101120000||ORU^R01|1|P|2.5\rOBX|1|ST|1^Sample test||Sample result\r";

const files = new Map([
  ...Object.entries(BUILT).map(([path, name]): [string, Buffer] => [
    FOLDER + path,
    readFileSync(new URL(`../../../hospital-svc/portal/${name}`, import.meta.url)),
  ]),
  [`${FOLDER}/portal.json`, Buffer.from(JSON.stringify(SETTINGS))],
]);
const served = new Set<string>();
const server = createServer(({ url = "" }, response) => {
  const content = files.get(url);
  if (content) served.add(url);
  response.writeHead(content ? 200 : 404, { "content-type": TYPES[extname(url) || ".html"] ?? "application/json" });
  response.end(content);
});
let home: string;

beforeAll(async () => {
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  home = `http://localhost:${(server.address() as AddressInfo).port}${FOLDER}/`;
});

afterAll(() => {
  server.close();
});

test("the first page comes to 250 KB at most, and runs no script but its own", async () => {
  const page = await newPage();
  served.clear();
  await page.goto(home, { waitUntil: "networkidle" });
  await shows(page, "Sign up");

  const bytes = [...served].reduce((sum, path) => sum + gzipSync(files.get(path) ?? "").length, 0);
  expect(served).toContain(`${FOLDER}/app.js`);
  expect(bytes).toBeLessThanOrEqual(250_000);
  await expect(page.addScriptTag({ content: "window.ran = true" })).rejects.toThrow("Content Security Policy");
});

test("a hospital's page sends people to the consortium's, which reads from both hospitals", async () => {
  const [near, far] = [await newDoctor(1, "radiologist"), await newDoctor(2, "pathologist")];
  const patient = await patientOf(near, far);
  const { syntax, stream } = present(
    LOSSLESS.find(({ syntax }) => syntax.endsWith(".4.90")),
    "JPEG 2000",
  );
  await Promise.all([
    put(
      near,
      patient,
      "Sample scan",
      "application/dicom",
      dicom(picture("MONOCHROME2", 16), syntax, [Buffer.from(stream, "base64")]),
    ),
    put(far, patient, "Sample message", "x-application/hl7-v2+er7", MESSAGE),
  ]);

  const { page, journey } = await newPhone("hosted", { start: "about:blank" });
  const settings = { ...SETTINGS, hospital_id: 1, home: "http://portal.invalid/" };
  await page.route(`${PORTAL}/portal.json`, (route) => route.fulfill({ json: settings }));
  const place = `#/record/${patient.address}/documents`;
  await page.goto(`${PORTAL}/${place}`);
  await shows(page, "an address that is not secure");
  expect(await page.getByRole("link").count()).toBe(0);

  settings.home = home;
  await page.reload();
  await shows(page, "Continue at localhost");
  await journey.check("hospital");
  expect(await page.getByRole("button").allInnerTexts()).toEqual(["Connect Keplr"]);
  await journey.press(/^Continue at/);
  await page.waitForURL(home + place);

  await enterCard(journey, patient.mnemonic, /Keep it on this device/);
  await journey.press("Make a passkey");
  await press(page, "Sample scan");
  await expect.poll(() => page.locator("canvas").getAttribute("width"), { timeout: 30_000 }).toBe("2");
  await press(page, "Chart");
  await press(page, "Documents");
  await press(page, "Sample message");
  await shows(page, "Observation Value");
  expect([...served].sort()).toEqual([...files.keys()].sort());
});
