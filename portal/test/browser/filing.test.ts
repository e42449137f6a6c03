/** Filing: what is checked before a file is stored, and under which grants. */

import { beforeAll, expect, test } from "vitest";
import { message } from "../../src/client";
import { MsgGrantTeamSchema } from "../../src/generated/medchain/access/v1/access_pb";
import { hospitalClient, send, TOMORROW } from "../network/testnet";
import { control, press, shot, shotAtBothWidths, shows, signIn } from "./browser";
import { enrol, newTeam } from "./desk";
import { newDoctor, patientOf, settle, type Doctor } from "./people";
import { allergy, openDocument, openDocumentsOf, SAMPLE_IDENTITY } from "./records";
import { dicom } from "./viewers/dicom-file";

let doctor: Doctor;

beforeAll(async () => {
  doctor = await newDoctor(1, "nephrologist");
});

test("a doctor drops a file, updates it, and stores broken JSON as bytes", async () => {
  const patient = await patientOf(doctor);
  const { page, prompts } = await signIn(doctor);
  await openDocumentsOf(page, patient);
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["first draft"], "note.txt", { type: "text/plain" }));
    return transfer;
  });
  await page.getByText("Drop files here").dispatchEvent("drop", { dataTransfer });
  await shows(page, "note.txt");
  await page.getByLabel("Title").fill("Clinic note");
  await page.getByLabel("Category").selectOption("mental-health");
  await press(page, "Store document");
  await openDocument(page, "Clinic note");
  await page
    .getByLabel("File")
    .setInputFiles({ name: "note.json", mimeType: "application/json", buffer: Buffer.from('{"dose": 2.50}') });
  await shows(page, "note.json");
  await press(page, "Store new version");
  await shows(page.getByRole("article"), "version 2 · mental-health");
  await shows(page.getByRole("article"), "2.50");
  await press(page, "Version 1");
  await shows(page, "first draft");
  await shows(page, "This is an earlier version");
  await shot(page, "doctor");

  await press(page, "Back to documents");
  const broken = '{\n  "a": 1,\n}';
  await page
    .getByLabel("File")
    .setInputFiles({ name: "broken.json", mimeType: "application/json", buffer: Buffer.from(broken) });
  await shows(page, "line 3, column 1: expected a key in double quotes");
  await press(page, "Store as bytes");
  await openDocument(page, "broken.json");
  expect(await page.locator("pre").textContent()).toBe(broken);
  expect(prompts).toEqual(["CREATE_DOCUMENT@1", "OPEN_SESSION@1", "UPDATE_DOCUMENT@1", "CREATE_DOCUMENT@1"]);
  await settle();
  expect((await (await hospitalClient(patient)).list(patient.address)).items.map(({ hashMode }) => hashMode)).toEqual([
    "json",
    "bytes",
  ]);
});

test("a doctor is stopped before filing another person's file, in each format", async () => {
  const patient = await patientOf(doctor);
  await enrol(1, patient, SAMPLE_IDENTITY);
  const role = `<id root="2.999.1" extension="9"/><patient><name><given>Test</given><family>Specimen</family></name><birthTime value="19900102"/></patient>`;
  const files = {
    "a.json": allergy("Test", "Specimen", "1990-01-02", "Latex"),
    "a.hl7": "MSH|^~\\&|LAB\rPID|1||9^^^&2.999.1||Specimen^Test||19900102\r",
    "a.xml": `<ClinicalDocument xmlns="urn:hl7-org:v3"><recordTarget><patientRole>${role}</patientRole></recordTarget></ClinicalDocument>`,
    "a.dcm": dicom({ "0010,0010": ["PN", "Specimen^Test"], "0010,0030": ["DA", "19900102"] }),
  };
  const { page, prompts } = await signIn(doctor);
  const pick = async (name: string, content: string | Buffer): Promise<void> => {
    await page.getByLabel("File", { exact: true }).setInputFiles({ name, mimeType: "", buffer: Buffer.from(content) });
    await shows(page, name);
  };
  await openDocumentsOf(page, patient);

  const tick = page.getByLabel("I have checked");
  for (const [name, content] of Object.entries(files)) {
    await pick(name, content);
    for (const words of ["names another person", "Test Specimen, born 2 Jan 1990", "Sample Exämple, born 9 Mar 1961"])
      await shows(page.getByRole("alert"), words);
    await press(page, "Store document");
    await shows(page, "This file was not stored");
    if (name !== "a.dcm") await press(page, `Remove ${name}`);
  }
  await tick.check();
  expect(prompts).toEqual(["OPEN_SESSION@1"]);
  await shotAtBothWidths(page, "wrong-file");
  await press(page, "Store document");
  await shows(page, "Stored as DOC-");

  await pick("own.json", allergy("S.", "EXAMPLE", "1961-03-09", "Latex"));
  await shows(page, "Named in the file");
  expect(await tick.count()).toBe(0);
  await press(page, "Store document");
  await control(page, "own.json").waitFor();
});

test("a doctor writes under a team's grant, and retracts it where they may only read", async () => {
  const patient = await patientOf();
  const ward = await newTeam(1, "Sample filing ward", [doctor]);
  const grantWard = async (rights: number): Promise<void> => {
    const terms = { teamId: ward, scope: "hospital:1", rights, expiresAt: TOMORROW };
    await send(patient, [message(MsgGrantTeamSchema, { patient: patient.address, ...terms })]);
    await settle();
  };
  await grantWard(7);
  const { page } = await signIn(doctor);
  await openDocumentsOf(page, patient);
  const file = { name: "note.txt", mimeType: "text/plain", buffer: Buffer.from("Slept well") };
  await page.getByLabel("File", { exact: true }).setInputFiles(file);
  await shows(page, file.name);
  await press(page, "Store document");
  await shows(page, "Stored as DOC-");

  await grantWard(2);
  await page.reload();
  await press(page, file.name);
  await page.getByText("You wrote this").click();
  await page.getByLabel("Reason for retracting").fill("Another bed");
  await press(page, "Retract");
  await press(page, "Confirm: retract");
  await shows(page, "This is a retraction");
});
