import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { sharedPath } from "../../unit/shared";
import { HOSTILE_SVG } from "../samples";
import { DEFLATED, dicom, picture, words, type DataSet } from "./dicom-file";
import { expectFitsPhone, settled, show } from "./stage";
import { LOSSLESS, RED_JPEG } from "./streams";

const GREY = picture("MONOCHROME2", 16);
const RAMP: DataSet = { ...GREY, "7fe0,0010": ["OW", [0, 1000, 2000, 4000]] };
const RAMP_GREYS = [0, 64, 128, 255];
const JPEG_2000 = "1.2.840.10008.1.2.4.90";
const JPEG_2000_STREAM = Buffer.from(LOSSLESS.find(({ syntax }) => syntax === JPEG_2000)?.stream ?? "", "base64");

/** Red, green and blue of the first four pixels. */
async function colours(page: Page): Promise<number[][]> {
  await settled(page);
  const rgba = await page
    .locator("canvas")
    .evaluate((canvas: HTMLCanvasElement) => [...(canvas.getContext("2d")?.getImageData(0, 0, 2, 2).data ?? [])]);
  return [0, 4, 8, 12].map((at) => rgba.slice(at, at + 3));
}

async function greys(page: Page): Promise<(number | undefined)[]> {
  return (await colours(page)).map(([red]) => red);
}

test.for([
  ["CT_small.dcm", 1, ["CompressedSamples, CT1", "2004-01-19 07:27:30", "Window (HU)"]],
  ["MR_small.dcm", 1, ["CompressedSamples, MR1", "File's window 1"]],
  ["chrH31.dcm", 1, ["Yamada, Tarou = 山田, 太郎 = やまだ, たろう"]],
  ["test-SR.dcm", 0, ["complete, verified", "Riesmeier, Jörg", "A mass of", "Diameter 3 Length Unit", "was detected."]],
  ["waveform_ecg.dcm", 0, ["Not shown here: a waveform", "RITMO SINUSALE", "QT Interval 368"]],
] as const)("%s is shown", async ([name, pictures, phrases], context) => {
  const { page, text, loaded } = await show(readFileSync(sharedPath(context, `data/dicom/${name}`)), {
    type: "image/png",
  });

  for (const phrase of phrases) expect(text).toContain(phrase);
  expect(await page.locator("canvas").count()).toBe(pictures);
  expect(loaded).toEqual(["dicom.js"]);
  await expectFitsPhone(page, name);
});

test("the window applies to rescaled values, and follows the keyboard", async () => {
  const ct: DataSet = {
    ...GREY,
    "0008,0060": ["CS", "CT"],
    "0028,0103": ["US", [1]],
    "0028,1050": ["DS", "0.5"],
    "0028,1051": ["DS", "256"],
    "0028,1052": ["DS", "-100"],
    "0028,1053": ["DS", "2"],
    "7fe0,0010": ["OW", [-500, 50, 75, 500]],
  };
  const { page } = await show(dicom(ct), { width: 360 });
  expect(await greys(page)).toEqual([0, 128, 178, 255]);

  await page.getByRole("slider", { name: "Level (HU)" }).press("End");
  expect(await greys(page)).toEqual([0, 0, 0, 128]);

  await page.getByRole("spinbutton", { name: "Level (HU)" }).clear();
  await page.keyboard.type("-20");
  await page.getByRole("spinbutton", { name: "Window (HU)" }).fill("2");
  expect(await greys(page)).toEqual([0, 255, 255, 255]);

  await page.getByRole("button", { name: "Reset" }).press("Enter");
  expect(await greys(page)).toEqual([0, 128, 178, 255]);
});

test.for<[string, Buffer, number[]]>([
  ["MONOCHROME1", dicom({ ...RAMP, "0028,0004": ["CS", "MONOCHROME1"] }), [255, 191, 128, 0]],
  ["a deflated file", dicom(RAMP, DEFLATED), RAMP_GREYS],
  ["a file with no preamble", dicom(RAMP).subarray(132), RAMP_GREYS],
  [
    "12 bits under other bits",
    dicom({ ...GREY, "0028,0101": ["US", [12]], "7fe0,0010": ["OW", [0xf000, 1000, 2000, 4000]] }),
    RAMP_GREYS,
  ],
  [
    "a lookup table",
    dicom({
      ...GREY,
      "0028,3010": ["SQ", { of: [{ "0028,3002": ["US", [3, 1, 8]], "0028,3006": ["US", [10, 200, 30]] }] }],
      "7fe0,0010": ["OW", [0, 1, 2, 9]],
    }),
    [10, 10, 200, 30],
  ],
  [
    "RLE",
    dicom(picture("MONOCHROME2", 8), "1.2.840.10008.1.2.5", [
      Buffer.concat([words(1, 0, 64, 0), Buffer.alloc(56), Buffer.of(255, 0, 1, 51, 255)]),
    ]),
    [0, 0, 51, 255],
  ],
])("%s has the right greys", async ([, file, expected]) => {
  expect(await greys((await show(file)).page)).toEqual(expected);
});

test.for(LOSSLESS)("$name is decoded under the policy, by decoders loaded for it", async ({ syntax, stream }) => {
  const bytes = Buffer.from(stream, "base64");
  const { page, loaded } = await show(dicom(GREY, syntax, [bytes.subarray(0, 20), bytes.subarray(20)]));

  expect(await greys(page)).toEqual(RAMP_GREYS);
  expect(loaded).toEqual(["dicom.js", "dicom-codecs.js"]);
});

test.for<[string, Buffer]>([
  ["RGB", dicom({ ...picture("RGB", 8), "7fe0,0010": ["OB", Buffer.alloc(12, Buffer.of(254, 0, 0))] })],
  [
    "RGB in planes",
    dicom({ ...picture("RGB", 8), "0028,0006": ["US", [1]], "7fe0,0010": ["OB", Buffer.alloc(12).fill(254, 0, 4)] }),
  ],
  ["YBR", dicom({ ...picture("YBR_FULL_422", 8), "7fe0,0010": ["OB", Buffer.alloc(8, Buffer.of(76, 76, 85, 255))] })],
  ["JPEG", dicom(picture("YBR_FULL_422", 8), "1.2.840.10008.1.2.4.50", [Buffer.from(RED_JPEG, "base64")])],
  [
    "a palette",
    dicom({
      ...picture("PALETTE COLOR", 8),
      "0028,1101": ["US", [2, 0, 16]],
      "0028,1102": ["US", [2, 0, 16]],
      "0028,1103": ["US", [2, 0, 16]],
      "0028,1201": ["OW", [0, 0xfefe]],
      "0028,1202": ["OW", [0xffff, 0]],
      "0028,1203": ["OW", [0xffff, 0]],
      "7fe0,0010": ["OB", Buffer.alloc(4, 1)],
    }),
  ],
])("red in %s is red", async ([, file]) => {
  expect(await colours((await show(file)).page)).toEqual(Array(4).fill([254, 0, 0]));
});

test("each frame is drawn with its own window, and a missing one is said to be", async () => {
  const windowOf = (level: string): DataSet => ({
    "0028,9132": ["SQ", { of: [{ "0028,1050": ["DS", level], "0028,1051": ["DS", "2"] }] }],
  });
  const { page } = await show(
    dicom({
      ...GREY,
      "0028,0008": ["IS", "3"],
      "5200,9230": ["SQ", { of: [windowOf("15"), windowOf("25")] }],
      "7fe0,0010": ["OW", [0, 10, 20, 30, 30, 20, 10, 0]],
    }),
  );
  const frame = page.getByRole("slider", { name: "Frame (of 3)" });
  expect(await greys(page)).toEqual([0, 0, 255, 255]);

  await frame.press("ArrowRight");
  expect(await greys(page)).toEqual([255, 0, 0, 0]);

  await frame.press("ArrowRight");
  expect(await page.getByRole("alert").innerText()).toContain("cut short");
  expect(await page.locator("canvas").count()).toBe(0);
});

test.for<[string, Buffer]>([
  ["H.264 video", dicom(GREY, "1.2.840.10008.1.2.4.102", [words(1)])],
  ["transfer syntax 1.2.3", dicom(GREY, "1.2.3", [words(1)])],
  ["JPEG 2000 data could not be decoded (it is cut short)", dicom(GREY, JPEG_2000, [JPEG_2000_STREAM.subarray(0, -6)])],
  ["its size differs", dicom({ ...GREY, "0028,0010": ["US", [3]] }, JPEG_2000, [JPEG_2000_STREAM])],
  ['"CMYK"', dicom({ ...RAMP, "0028,0004": ["CS", "CMYK"] })],
  ["the limit is 32 megapixels", dicom({ ...RAMP, "0028,0010": ["US", [9000]], "0028,0011": ["US", [9000]] })],
  ["damaged or cut short", dicom(RAMP).subarray(0, -3)],
  [
    "an embedded document (application/pdf)",
    dicom({ ...GREY, "0042,0011": ["OB", "%PDF-"], "0042,0012": ["LO", "application/pdf"] }),
  ],
])("what cannot be drawn is named, under the header: %s", async ([phrase, file]) => {
  const { page, text } = await show(file);

  expect(text).toContain(phrase);
  expect(text).toContain("Doe, Jane");
  expect(await page.locator("canvas").count()).toBe(0);
});

test("a file that unpacks beyond the limit is refused", async () => {
  const { text } = await show(dicom({ ...GREY, "7fe0,0010": ["OW", Buffer.alloc(257 * 2 ** 20)] }, DEFLATED));
  expect(text).toContain("more than 256 MiB");
});

test.for(["dicom.js", "dicom-codecs.js"])("a failure to load %s is said", async (withhold) => {
  const { text } = await show(dicom(GREY, JPEG_2000, [JPEG_2000_STREAM]), { withhold });
  expect(text).toContain("could not be loaded");
});

test("markup in a header or a report stays text", async () => {
  const file = dicom({
    "0008,1030": ["LO", HOSTILE_SVG],
    "0040,a040": ["CS", "TEXT"],
    "0040,a160": ["UT", HOSTILE_SVG],
  });
  const { page, text } = await show(file, { bypassCSP: true });

  expect(text.split(HOSTILE_SVG)).toHaveLength(3);
  expect(await page.locator("svg").count()).toBe(0);
});
