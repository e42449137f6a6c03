/** What is shown of a document, and what is not. */

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { toBase64, toUtf8 } from "@cosmjs/encoding";
import { beforeAll, describe, expect, test } from "vitest";
import { present } from "../network/testnet";
import { newPage, press, shot, shows, signIn } from "./browser";
import { logOf, newDoctor, patientOf, put, regrant, type Doctor } from "./people";
import { openDocument, openDocumentsOf } from "./records";
import { HOSTILE_HTML, HOSTILE_SVG, PDF } from "./samples";

let doctor: Doctor;

beforeAll(async () => {
  doctor = await newDoctor(1, "nephrologist");
});

describe("documents", () => {
  const synthea = new URL("../../../../shared/data/synthea-r4/", import.meta.url);

  test("a Synthea bundle is shown as its fields", async ({ skip }) => {
    if (!process.env.CI) skip(!existsSync(synthea), "../shared/data/synthea-r4 is missing");
    const bundle = readFileSync(
      new URL(
        present(
          readdirSync(synthea)
            .sort()
            .findLast((name) => name.endsWith(".json")),
          "a bundle",
        ),
        synthea,
      ),
    );
    const { entry } = JSON.parse(bundle.toString()) as {
      entry: { resource: { resourceType: string; code?: { text: string } } }[];
    };
    const conditions = entry.filter(({ resource }) => resource.resourceType === "Condition");
    const patient = await patientOf(doctor);
    const { page } = await signIn(doctor);
    await openDocumentsOf(page, patient);
    await page.getByLabel("File").setInputFiles({ name: "bundle.json", mimeType: "application/json", buffer: bundle });
    await shows(page, "bundle.json");
    await press(page, "Store document");
    await openDocument(page, "bundle.json");
    await page
      .locator("summary", { hasText: /^Condition/ })
      .first()
      .click();
    await shows(page.locator(".content details[open]"), present(conditions[0]?.resource.code?.text, "a condition"));

    await press(page, "Chart");
    await shows(page, "reading of 1 document");
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    expect(conditions).not.toHaveLength(0);
    const names = await page.getByRole("region", { name: "Problems" }).locator("li > p > strong").allInnerTexts();
    expect(new Set(names)).toEqual(new Set(conditions.map(({ resource }) => resource.code?.text)));
    await page.evaluate(() => dispatchEvent(new Event("afterprint")));
    expect(await page.locator(".trend circle").count()).toBeGreaterThan(1);
    await shot(page, "synthea");
  });

  test("PDF, images and UTF-16 are shown, and other files are downloads", async () => {
    const patient = await patientOf(doctor);
    const page = await newPage();
    const binary = Uint8Array.of(0, 255, 1, 254);
    await Promise.all([
      put(doctor, patient, "Letter", "application/pdf", PDF),
      put(doctor, patient, "Scan", "image/png", await page.screenshot({ clip: { x: 0, y: 0, width: 31, height: 20 } })),
      put(doctor, patient, "Wide", "text/plain", Buffer.from("\ufeffZażółć 😂", "utf16le")),
      put(doctor, patient, "Binary", "application/dicom", binary),
    ]);
    await signIn(patient, page);
    await press(page, "Documents");
    await openDocument(page, "Letter");
    // Chromium's viewer is an extension, which loads only once it has taken the file as a PDF.
    await expect
      .poll(
        () =>
          page
            .frames()
            .map((frame) => frame.url())
            .join(),
        { timeout: 20_000 },
      )
      .toContain("chrome-extension://");
    await press(page, "Back to documents");
    await openDocument(page, "Scan");
    await expect.poll(() => page.locator("canvas").getAttribute("width"), { timeout: 10_000 }).toBe("31");
    await press(page, "Back to documents");
    await openDocument(page, "Wide");
    expect(await page.locator("pre").textContent()).toBe("Zażółć 😂");
    await press(page, "Back to documents");
    await openDocument(page, "Binary");
    await shows(page, "cannot be shown here");
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("link", { name: "Download" }).click(),
    ]);
    expect(new Uint8Array(readFileSync(await download.path()))).toEqual(binary);
  });

  test("an address opens only this patient's documents that are within reach, and asks for no other", async () => {
    const [patient, other] = await Promise.all([patientOf(doctor), patientOf(doctor)]);
    const [own, foreign] = await Promise.all([
      put(doctor, patient, "Own note", "text/plain", "Own words"),
      put(doctor, other, "Foreign note", "text/plain", "Foreign words"),
    ]);
    const { page } = await signIn(doctor);
    await openDocumentsOf(page, patient);
    const record = page.url().replace(/\/documents$/, "");

    for (const view of ["documents", "chart"]) {
      await page.goto(`${record}/${view}/${own}/1`);
      await page.reload();
      await shows(page, "Own words");
      await page.goto(`${record}/${view}/${own}/7`);
      await shows(page, "no such version");

      for (const id of [foreign, "DOC-999999999", "..%2Fx"]) {
        await page.goto(`${record}/${view}/${id}`);
        await shows(page, "Document not available");
      }
    }
    expect(await logOf(other, 1)).toEqual(["CREATE_DOCUMENT: allowed"]);

    await regrant(patient, doctor, 1);
    await page.goto(`${record}/documents`);
    await page.reload();
    await shows(page, "There are no documents to show");
    await page.goto(`${record}/documents/${own}`);
    await shows(page, "Document not available");
  });

  test("the limits on size are stated", async () => {
    const patient = await patientOf(doctor);
    await put(doctor, patient, "Long", "text/plain", "x".repeat(2 * 2 ** 20 + 1));
    const { page, prompts } = await signIn(doctor);
    await openDocumentsOf(page, patient);
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(100 * 2 ** 20 + 1)], "study.dcm"));
      return transfer;
    });
    await page.getByText("Drop files here").dispatchEvent("drop", { dataTransfer });
    await shows(page.getByRole("alert"), "the limit is 100 MiB");
    await openDocument(page, "Long");
    await shows(page, "text of up to 2 MiB");
    expect(prompts).toEqual(["OPEN_SESSION@1"]);
  });

  test("content or metadata that a hospital altered is not shown", async () => {
    const patient = await patientOf(doctor);
    const id = await put(doctor, patient, "Dose", "text/plain", "Take 5 mg");
    const { page } = await signIn(patient);
    await press(page, "Documents");
    const forged = toBase64(toUtf8('{"content_type":"text/plain","title":"Forged"}'));
    for (const { body, headers } of [
      { body: "Take 9 mg", headers: {} },
      { body: "Take 5 mg", headers: { "x-medchain-metadata": forged } },
    ]) {
      await page.route(
        `**/v1/documents/${id}?version=1`,
        async (route) => {
          const response = await route.fetch();
          await route.fulfill({
            response,
            body,
            headers: { ...response.headers(), ...(headers as Record<string, string>) },
          });
        },
        { times: 1 },
      );
      await press(page, "Dose");
      await shows(page, "Verification failed");
      expect(await page.locator("main").innerText()).not.toMatch(/Take|Forged|Download|Verified/);
      await press(page, "Back to documents");
    }
    await openDocument(page, "Dose");
  });

  test("stored markup and names run nothing, even without the content policy", async () => {
    const patient = await patientOf(doctor);
    const narrative = JSON.stringify({
      resourceType: "Condition",
      code: { text: HOSTILE_HTML },
      text: { div: HOSTILE_HTML },
    });
    const samples = [
      ["HTML", "text/html", HOSTILE_HTML],
      ["Narrative", "application/fhir+json", narrative],
      ["False PDF", "application/pdf", HOSTILE_HTML],
      ["SVG", "image/svg+xml", HOSTILE_SVG],
    ] as const;
    await Promise.all([
      ...samples.map(([title, type, body]) => put(doctor, patient, title, type, body)),
      put(doctor, patient, "", "text/plain", "x", { filename: HOSTILE_SVG }),
    ]);
    const page = await newPage({ bypassCSP: true });
    const seen: string[] = [];
    page.on("console", (line) => seen.push(line.text()));
    page.on("request", (request) => seen.push(request.url()));
    await signIn(patient, page);
    await press(page, "Documents");
    for (const title of [...samples.map(([title]) => title), HOSTILE_SVG]) {
      await openDocument(page, title);
      if (title === "HTML" || title === "Narrative") {
        for (const words of ["Plain words", "a link"]) await page.locator(".markup").getByText(words).click();
      }
      if (title === "SVG")
        await expect.poll(() => page.locator("canvas").getAttribute("width"), { timeout: 10_000 }).toBe("40");
      expect(
        await page
          .locator("main :is(script, img, iframe, meta, svg, [style], [onclick], a:not([download], [href^='#/']))")
          .count(),
      ).toBe(0);
      const type = await page
        .getByRole("link", { name: "Download" })
        .evaluate(async (link: HTMLAnchorElement) => (await (await fetch(link.href)).blob()).type);
      expect(type).toBe("application/octet-stream");
      await press(page, "Back to documents");
    }
    expect(seen.filter((line) => /stored script ran|stored-request/.test(line))).toEqual([]);
  });
});
