import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { sharedPath } from "../../unit/shared";
import { SCRIPT } from "../samples";
import { expectFitsPhone, show } from "./stage";

function cda(body: string): string {
  return `<ClinicalDocument xmlns="urn:hl7-org:v3"><title>Letter</title>
    <recordTarget><patientRole><patient><name><given>Zoë</given><family>Müller</family></name>
    <birthTime value="198002"/></patient></patientRole></recordTarget>
    <component>${body}</component></ClinicalDocument>`;
}

function withSection(inner: string): string {
  return cda(`<structuredBody><component><section><title>Plan</title>${inner}</section></component></structuredBody>`);
}

const DOSE = withSection("<text>Take 5 µg</text>");
const declared = (encoding: string): string => `<?xml version="1.0" encoding="${encoding}"?>${DOSE}`;

test.for([
  ["data/ccda/CCD.ccda", "Isabella Jones", "1950-12-19"],
  ["data/ccda/Diagnostic_Imaging_Report.ccda", "Adam Everyman", "1954-11-25"],
  ["data/ccda/Discharge_Summary.ccda", "Isabella Jones", "2005-05-01"],
  ["vendor-ccda/allscripts.xml", "Everyman Adam", "1962-10-22"],
  ["vendor-ccda/cerner.xml", "Steve Williamson", "1947-04-07"],
  ["vendor-ccda/greenway.xml", "Maria Hernandez", "1966-02-18"],
  ["vendor-ccda/nist.xml", "Myra Jones", "1947-05-01"],
  ["vendor-ccda/practice-fusion.xml", "Isabella Jones", "1947-05-01"],
] as const)("%s shows its patient and every word of its narrative", async ([path, name, born], context) => {
  const file = readFileSync(sharedPath(context, path));
  const { page, text, loaded } = await show(file);
  const written = await page.evaluate((xml) => {
    const parts = new DOMParser().parseFromString(xml, "text/xml").querySelectorAll("section > :is(title, text)");
    return [...parts].map((part) => part.textContent);
  }, new TextDecoder().decode(file));

  expect(text).toContain(`Patient ${name} Born ${born}`);
  expect(loaded).toEqual([]);

  // A link's address is the only thing that the viewer adds to these.
  const squeeze = (words: string): string => words.replace(/\[http\S+\]|\s/g, "");
  expect(written.length).toBeGreaterThan(5);
  for (const part of written) expect(squeeze(text)).toContain(squeeze(part));
  await expectFitsPhone(page, path.replace(/.*\//, ""));
});

test.for<[string, Buffer]>([
  ["UTF-16 with a mark", Buffer.from(`\ufeff${declared("UTF-16")}`, "utf16le")],
  ["big-endian UTF-16 with none", Buffer.from(DOSE, "utf16le").swap16()],
  ["the charset that it declares", Buffer.from(declared("ISO-8859-1"), "latin1")],
  ["UTF-8 that claims to be UTF-16", Buffer.from(declared("UTF-16"))],
  [
    "prefixed names, after a comment",
    Buffer.from(`<!-- <a> -->${DOSE.replace(/<\/?/g, "$&v3:").replace("xmlns", "xmlns:v3")}`),
  ],
])("it is read in %s, whatever its media type", async ([, file]) => {
  const { text } = await show(file, { type: "text/html; charset=utf-8" });
  expect(text).toBe("Letter Patient Zoë Müller Born 1980-02 Plan Take 5 µg");
});

test("withdrawn words stay struck out, and structure and typed lines are kept", async () => {
  const { page } = await show(
    withSection(`<text><content revised="delete" styleCode="Underline">50 mg</content>
      <content revised="insert" styleCode="Bold">5 mg</content>
      <list listType="ordered"><item styleCode="xStrikeThrough">warfarin</item><item>10<sup>9</sup></item></list>
      <table><tbody><tr><td colspan="2">wide</td></tr></tbody></table>
      <paragraph>No fever\nCough</paragraph></text>`),
  );
  const struck = await page
    .locator(".narrative *")
    .evaluateAll((all) =>
      all.filter((one) => getComputedStyle(one).textDecorationLine === "line-through").map((one) => one.textContent),
    );

  expect(struck).toEqual(["50 mg", "warfarin"]);
  expect(await page.locator(".bold, ol sup, td[colspan='2'], .narrative p").allInnerTexts()).toEqual([
    "5 mg",
    "9",
    "wide",
    "No fever\nCough",
  ]);
});

test.for(
  [
    [withSection("<entry/><entry/>"), "no narrative. Its coded entries (2)"],
    [withSection('<text><renderMultiMedia referencedObject="a"/></text>'), "[image or attachment not shown]"],
    [withSection("<text>5 mg<footnote>halved</footnote></text>"), "5 mg [footnote: halved]"],
    [withSection('<subject><relatedSubject><code displayName="Mother"/></relatedSubject></subject>'), "About Mother"],
    [
      cda('<nonXMLBody><text mediaType="application/pdf" representation="B64">JVBERi0=</text></nonXMLBody>'),
      "an embedded file (application/pdf)",
    ],
    [cda('<nonXMLBody><text><reference value="/scan.tif"/></text></nonXMLBody>'), 'a separate file, "/scan.tif"'],
    [cda('<nonXMLBody><text representation="B64">Tm8gc3RvbmVz</text></nonXMLBody>'), "No stones"],
    [DOSE.slice(0, -30), "damaged or cut short"],
    [withSection(`<text>${"<content>".repeat(100)}${"</content>".repeat(100)}</text>`), "more than 100 levels"],
    [withSection(`<text>${"<br/>".repeat(1_000_000)}</text>`), "more than 1,000,000 tags"],
    [DOSE + " ".repeat(16 * 2 ** 20), "up to 16 MiB"],
  ].map(([file = "", phrase = ""]) => ({ file, phrase })),
)("it says $phrase", async ({ file, phrase }) => {
  expect((await show(file)).text).toContain(phrase);
});

test("nothing runs or loads, even without the content policy", async () => {
  const prolog = '<?xml-stylesheet type="text/xsl" href="/sheet"?><!DOCTYPE ClinicalDocument SYSTEM "/dtd">';
  const narrative = `<text><paragraph onclick="${SCRIPT}" style="position:fixed" ID="x">Plain words</paragraph>
    <linkHtml href="javascript:${SCRIPT}">a link</linkHtml>
    <div xmlns="http://www.w3.org/1999/xhtml"><script>${SCRIPT}</script><img src="/image" onerror="${SCRIPT}"/></div></text>`;
  const { page, loaded } = await show(prolog + withSection(narrative), { bypassCSP: true });

  for (const words of ["Plain words", "a link"]) await page.getByText(words).click();
  expect(await page.locator(".content :is(a, script, img, [style], [onclick], [id])").count()).toBe(0);
  expect(loaded).toEqual([]);
});

test("no entity is resolved", async () => {
  const doctype = '<!DOCTYPE ClinicalDocument [<!ENTITY a "inner"><!ENTITY b SYSTEM "/entity">]>';
  const { text, loaded } = await show(doctype + withSection("<text>&a;&b;</text>"), { bypassCSP: true });

  expect(text).toContain("XML declarations of its own");
  expect(text).toContain("<text>&a;&b;</text>");
  expect(loaded).toEqual([]);
});
