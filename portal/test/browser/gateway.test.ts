/** A patient lets a hospital's systems add results, sees what they filed, and shuts them out. */

import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { askingLink } from "../../src/app/net/asking";
import { restJson } from "../network/testnet";
import { control, newPage, PHONE, PORTAL, press, shows, signIn } from "./browser";
import { enrolledPatientOf, grantsTo, matchPatient, newGateway, newTeam } from "./desk";
import { Journey } from "./journey";
import { put, settle } from "./people";
import { openDocument } from "./records";
import { studyArchive } from "./samples";

const SYSTEMS = "Hospital systems at Test Hospital 1";
const STUDY = "CT: Chest, 2000 images";
const RESULT = [
  "MSH|^~\\&|LAB|SAMPLE|||20250102||ORU^R01|1|P|2.5",
  "PID|1||1||Exämple^Sample||19610309",
  "OBX|1|NM|2160-0^Creatinine^LN||1.50|mg/dL|||||F",
].join("\r");

test("a patient lets a hospital's systems add results, sees what they filed, and shuts them out", async () => {
  const [[gateway, remove], patient] = await Promise.all([newGateway(1), enrolledPatientOf([])]);
  onTestFinished(remove);
  const team = String(await newTeam(1, "Sample results ward", [gateway]));
  const asking = { grantee: { team }, hospitals: ["1"], rights: 3, hours: 24, gateways: "1" };
  const link = askingLink({}, PORTAL, patient.address, asking);
  const { page, prompts } = await signIn(patient, await newPage({ width: PHONE }), link);
  const journey = new Journey(page, "gateway");
  const grants = (): Promise<object[]> => grantsTo(gateway, patient.address);
  const leave = "Let the systems of Test Hospital 1 add results";

  await shows(page, "These systems only add results, and can never read");
  await journey.tick(leave);
  await shows(page, "they can still file results while the team may");
  await journey.tick(leave);
  for (const category of ["laboratory", "imaging"]) await journey.tick(category);
  await shows(page, "systems can add and update documents at Test Hospital 1 (only imaging, laboratory), until");
  await journey.check("ask");
  await journey.press("Agree");
  await shows(page, "You have agreed");
  expect(prompts.filter((prompt) => prompt.startsWith("Msg"))).toEqual([
    expect.stringMatching(/^MsgGrantTeam(\+MsgGrantAccess)+$/),
  ]);
  expect(await grants()).toMatchObject([{ rights: 5, categories: ["imaging", "laboratory"], days: 365 }]);

  await settle();
  await matchPatient(gateway, patient.identity);
  const [, study] = await Promise.all([
    put(gateway, patient, "Kidney panel", "x-application/hl7-v2+er7", RESULT, { category: "laboratory" }),
    put(gateway, patient, STUDY, "application/zip", studyArchive(), { category: "imaging" }),
  ]);
  await press(page, "Documents");
  await openDocument(page, "Kidney panel");
  for (const words of [SYSTEMS, "HL7 v2", "Observation Value"]) await shows(page.getByRole("article"), words);
  await press(page, "Back to documents");
  await openDocument(page, STUDY);
  await shows(page, "open the folder in a DICOM viewer");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download")]);
  expect(readFileSync(await download.path())).toEqual(studyArchive());

  await page.route(`**/documents/${study}/history*`, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: (await response.text()).replace(/"size":\d+/, `"size":${2 ** 30}`) });
  });
  await press(page, "Back to documents");
  await press(page, STUDY);
  for (const words of ["DICOM viewer", "This file has 1,024 MiB", `medchain doc get ${study}`])
    await shows(page, words);
  await journey.check("large-study");

  await press(page, "Log");
  await shows(page, `${SYSTEMS} matched a number to your record, and saw nothing of it`);
  await shows(page, `${SYSTEMS} added ${study}`);

  await press(page, "Access");
  const systems = page.getByRole("region", { name: "Systems that add results" });
  const row = systems.getByRole("listitem").filter({ hasText: gateway.address.slice(-8) });
  await shows(page, "Nobody but the patient has read it");
  await journey.press(control(row, "Revoke"));
  await shows(row, "no permission of their own");
  await shows(row, "They can file results through “Sample results ward");
  expect(await grants()).toEqual([]);
  await journey.check("revoked");
  await journey.press(control(row, "Allow for a year"));
  await shows(row, "Can add and update documents at Test Hospital 1");
  expect(await grants()).toMatchObject([{ scope: "hospital:1", rights: 5, categories: [], days: 365 }]);
  await journey.press(control(row, "Block"));
  await shows(row, "They can add nothing until you unblock them");
  expect(await restJson(`/medchain/access/v1/patients/${patient.address}/blocks`)).toMatchObject({
    blocks: [{ doctor: gateway.address }],
  });

  await page.getByRole("combobox", { name: "Language" }).selectOption("es");
  await shows(page, "Sistema informático de Test Hospital 1");
  await journey.check("blocked-es");
  await page.goto(link);
  await shows(page, "Se omiten los sistemas bloqueados de Test Hospital 1");
});
