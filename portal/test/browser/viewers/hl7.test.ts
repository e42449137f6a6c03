import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { sharedPath } from "../../unit/shared";
import { expectFitsPhone, show } from "./stage";

function message(charset: string, ...segments: string[]): string {
  return [`MSH|^~\\&|Lab||||20260102||ORU^R01|1|P|2.5||||||${charset}`, ...segments, ""].join("\r");
}

const PATIENT = "PID|1||||Müller^Zoë";
const NAME = "Patient Name PID-5 Family Name Müller Given Name Zoë";

test.for([
  ["ADT-A01-01.hl7", "Text PENICILLIN"],
  ["ADT-A40-01.hl7", "MRG-1 ID Number 56789"],
  ["ORU-R01-01.hl7", "E.coli O157:H7 & other STECs"],
  ["VXU.hl7", "Administered Amount RXA-6 0.5"],
] as const)("%s shows every segment, labelled", async ([name, phrase], context) => {
  const file = readFileSync(sharedPath(context, `data/hl7v2/${name}`));
  const { page, text, loaded } = await show(file);

  expect(text).toContain(phrase);
  expect(await page.locator("h3 code").allInnerTexts()).toEqual(new TextDecoder().decode(file).match(/^\w{3}/gm));
  expect(loaded).toEqual(["hl7-labels.json"]);
  await expectFitsPhone(page, name);
});

test.for<[string, Buffer | string]>([
  ["line feeds", message("", PATIENT).replaceAll("\r", "\n")],
  ["both line ends", message("", PATIENT).replaceAll("\r", "\r\n")],
  ["an MLLP frame", `\v${message("", PATIENT)}\x1c\r`],
  ["UTF-16", Buffer.from(`\ufeff${message("UNICODE UTF-16", PATIENT)}`, "utf16le")],
  ["UTF-32", Buffer.from(Uint32Array.from(message("", PATIENT), (letter) => letter.charCodeAt(0)).buffer)],
  ["the charset in MSH-18", Buffer.from(message("8859/1", PATIENT), "latin1")],
  ["delimiters of its own", message("", PATIENT).replaceAll("|", "*").replaceAll("^", "!")],
])("it is read with %s, whatever its media type", async ([, file]) => {
  const { page, text } = await show(file, { type: "application/json; charset=utf-8" });

  expect(text).toContain(NAME);
  expect(await page.locator("h3").allInnerTexts()).toEqual(["Message Header MSH", "Patient Identification PID"]);
  expect(await page.locator(".notice").count()).toBe(0);
});

test("each message of a batch is read in its own charset", async () => {
  const { text } = await show(
    Buffer.concat([
      Buffer.from(`FHS|^~\\&\rBHS|^~\\&\r${message("UNICODE UTF-8", PATIENT)}`),
      Buffer.from(`${message("8859/2", "PID|1||||\xa3uk")}BTS|2\rFTS|1`, "latin1"),
    ]),
  );

  for (const phrase of ["holds 2 messages", NAME, "PID-5 Łuk", "Batch Message Count BTS-1 2"])
    expect(text).toContain(phrase);
});

test("escapes are decoded once, and one that is unknown stays as written", async () => {
  const note = String.raw`a\F\b\S\c\T\d\R\e \E\F\E\ \XC2B5\g\.br\\H\<b>high</b>\N\ \Zx\ C:\dir & 10^9`;
  const { page } = await show(message("", `NTE|||${note}`));

  expect(await page.locator("dd").last().innerText()).toBe("a|b^c&d~e \\F\\ µg\n<b>high</b> \\Zx\\ C:\\dir & 10^9");
  expect(await page.locator("dd strong").innerText()).toBe("<b>high</b>");
});

test.for<{ file: Buffer | string; phrase: string }>([
  { file: message("", "OBX||SN|||<^0.50"), phrase: "OBX-5 Comparator < Num1 0.50" },
  {
    file: message("", "OBX||NM|||20240101||||||W"),
    phrase: "20240101 Observation Result Status OBX-11 W (posted in error)",
  },
  { file: message("", "OBX||TX|||one\ntwo||||||F"), phrase: "OBX-5 one two Observation Result Status" },
  { file: message("", 'PID|||||||""'), phrase: 'PID-7 "" (cleared by the sender)' },
  { file: message("", "ZAL|x^y"), phrase: "ZAL-1 Part 1 x Part 2 y" },
  { file: message("", "stray words"), phrase: "(not a segment) stray words" },
  { file: Buffer.from(message("", PATIENT), "latin1"), phrase: "it was read as Windows-1252" },
  { file: message("", `OBX||ED|||^AP^PDF^Base64^${"A".repeat(20_000)}`), phrase: "Data 20,000 characters" },
  { file: message("", `NTE|||${"a~".repeat(5_000)}`), phrase: "more than 5,000 parts" },
  { file: message("", "NTE|1\r".repeat(100_000)), phrase: "100,000 segments" },
  { file: message("").repeat(10_001), phrase: "10,000 messages" },
])("it says $phrase", async ({ file, phrase }) => {
  expect((await show(file)).text).toContain(phrase);
});
