/** Made-up documents. */

const CREATININE = {
  "2025-02-11": "1.10",
  "2025-07-03": "1.24",
  "2025-12-15": "1.50",
  "2026-05-20": "1.38",
  "2026-10-08": "1.30",
};

/** Written as text, since JSON.stringify would turn 1.50 into 1.5. */
export const CHART = `{"resourceType":"Bundle","type":"collection","entry":[${[
  `"Condition","code":{"text":"Chronic kidney disease, stage 3"},"clinicalStatus":{"text":"active"},"onsetDateTime":"2025-12-15"`,
  `"Condition","code":{"text":"Essential hypertension"},"clinicalStatus":{"text":"active"},"onsetDateTime":"2021-04-02"`,
  `"MedicationRequest","status":"active","medicationCodeableConcept":{"text":"Ramipril 5 mg tablet"},"dosageInstruction":[{"text":"once daily"}],"authoredOn":"2026-01-09"`,
  ...Object.entries(CREATININE).map(
    ([date, value]) =>
      `"Observation","status":"final","code":{"text":"Creatinine"},"effectiveDateTime":"${date}","valueQuantity":{"value":${value},"unit":"mg/dL"}`,
  ),
]
  .map((fields) => `{"resource":{"resourceType":${fields}}}`)
  .join()}]}`;

const PAGE_TEXT = "BT /F1 18 Tf 20 100 Td (Referral letter) Tj ET";

export const PDF = `%PDF-1.4
1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj
2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj
3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 300 200]/Contents 4 0 R/Resources<</Font<</F1<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>> endobj
4 0 obj <</Length ${PAGE_TEXT.length}>> stream
${PAGE_TEXT}
endstream endobj
trailer <</Root 1 0 R>>
%%EOF`;

/** What each hostile sample tries to run. */
export const SCRIPT = "console.log('stored script ran')";

export const HOSTILE_HTML = `<p onclick="${SCRIPT}" style="position:fixed">Plain words</p><script>${SCRIPT}</script><img src="/stored-request" onerror="${SCRIPT}"><a href="javascript:${SCRIPT}">a link</a><iframe srcdoc="<script>${SCRIPT}</script>"></iframe><meta http-equiv="refresh" content="0;url=/stored-request"><svg onload="${SCRIPT}"></svg><form><input name="childNodes"></form>`;

export const HOSTILE_SVG = `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30" onload="${SCRIPT}"><script>${SCRIPT}</script><rect width="40" height="30" fill="#f00"/></svg>`;

/** The start of a zip archive whose first file is DICOM, stored as it is. */
export function studyArchive(): Uint8Array {
  const [header, name] = [Buffer.alloc(30), Buffer.from("IM000001.dcm")];
  header.write("PK\x03\x04");
  header.writeUInt16LE(name.length, 26);
  return Buffer.concat([header, name, Buffer.alloc(128), Buffer.from("DICM\x02\0\0\0")]);
}
