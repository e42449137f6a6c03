/** A patient sees people in place of addresses: names, identities, care teams and blocks. */

import type { Locator, Page } from "playwright-core";
import { beforeAll, describe, expect, test } from "vitest";
import { askingLink } from "../../src/app/net/asking";
import { codeOf } from "../../src/client/code";
import { control, newPage, press, shotAtBothWidths, shows, signIn } from "./browser";
import { enrol, enrolledPatientOf, giveName, namedDoctor, newTeam } from "./desk";
import { patientOf, put, settle, type Doctor } from "./people";

const DAY = "Sample Daylight, nephrologist at Test Hospital 1";
const NIGHT = "Sample Nightowl, registrar at Test Hospital 1";
const WARD = "Sample night ward, team at Test Hospital 1";
const READING = { hospitals: ["1"], rights: 2, hours: 24 };

let day: Doctor;
let night: Doctor;
let distant: Doctor;
let ward: bigint;

beforeAll(async () => {
  day = await namedDoctor(1, "nephrologist", "Sample Daylight");
  night = await namedDoctor(1, "registrar", "Sample Nightowl");
  distant = await namedDoctor(2, "radiologist", "Sample <b>Faraway</b>");
  ward = await newTeam(1, "Sample night ward", [day, night]);
});

function region(page: Page, name: string): Locator {
  return page.getByRole("region", { name, exact: true });
}

function banner(page: Page): Locator {
  return region(page, "Whose record this is");
}

describe("a patient on a phone", () => {
  test("grants a team everywhere, revokes and blocks one of its members, and reads it all by name", async () => {
    const patient = await enrolledPatientOf([day, distant]);
    await Promise.all([day, distant].map((doctor) => put(doctor, patient, "Note", "text/plain", "Well")));
    const { page, prompts } = await signIn(patient, await newPage({ width: 390 }));
    await shows(banner(page), `Sample Exämple born 9 Mar 1961, female ${patient.number}`);
    await press(page, "Access");
    const grantees = region(page, "Who can read now");
    await shows(grantees, "Sample <b>Faraway</b>, radiologist at Test Hospital 2");
    await control(grantees, `Code …${day.address.slice(-8)}`).click();
    await shows(grantees, codeOf(day.address));

    await page.getByLabel("Give it to").selectOption("A care team");
    await page.getByLabel("Team", { exact: true }).selectOption(String(ward));
    await page.getByLabel("Access to").selectOption("every hospital that keeps a document now");
    for (const words of ["You trust Test Hospital 1", "never reaches hidden", "Test Hospital 1 and Test Hospital 2"])
      await shows(page, words);
    await press(page, "Grant access");
    await shows(grantees, `Also gets in through “${WARD}”`);
    expect(prompts.at(-1)).toBe("MsgGrantTeam+MsgGrantTeam");
    await shows(grantees, "2 members");
    await shows(grantees, NIGHT);
    await shows(grantees, "Joined");
    await shotAtBothWidths(page, "team-granted");

    await control(grantees.getByRole("listitem").filter({ hasText: "Also gets in" }), "Revoke").click();
    await shows(grantees, `${DAY} still gets in through “${WARD}”`);
    await control(grantees.getByRole("alert"), "Block").click();
    await shows(region(page, "Blocked doctors"), DAY);
    await shotAtBothWidths(page, "doctor-blocked");
    await settle();
    const [{ page: blocked }, { page: admitted }] = [await signIn(day), await signIn(night)];
    await shows(admitted, `through ${WARD}`);
    await shows(blocked, "Patients who gave you access");
    expect(await blocked.locator("main").innerText()).not.toContain(patient.address.slice(-8));

    await press(page, "Unblock");
    await press(page, "Confirm: unblock");
    await shows(page, "The doctor is unblocked");
    await press(page, "Revoke all 2");
    await shows(page, "The team's access is revoked");
    await press(page, "Log");
    for (const words of [
      `You revoked the access of ${WARD}`,
      `You unblocked ${DAY}`,
      `${DAY} added DOC-`,
      "Test Hospital 1 enrolled you",
    ])
      await shows(page, words);
    await shotAtBothWidths(page, "named-log");
  });

  test("finds a doctor by name, whose old entries keep their old name", async () => {
    const doctor = await namedDoctor(2, "surgeon", "Sample Before");
    const patient = await patientOf(doctor);
    // A name counts from its block's second, and an idle chain's next block still has the time of the last.
    await new Promise((resolve) => setTimeout(resolve, 2000));
    await patientOf();
    await giveName(2, `doctor:${doctor.address}`, "Sample Aftér");

    const { page } = await signIn(patient);
    await shows(banner(page), "Not enrolled");
    await press(page, "Access");
    await page.getByText("Block a doctor", { exact: true }).click();
    const label = `Sample Aftér (formerly Sample Before), surgeon at Test Hospital 2 (…${doctor.address.slice(-8)})`;
    await page.getByLabel("Doctor to block").selectOption({ label });
    await press(page, "Block doctor");
    await shows(region(page, "Who can read now"), "Blocked: what follows has no effect");
    await press(page, "Log");
    await shows(page, "You allowed Sample Before, surgeon");
    await shows(page, "You blocked Sample Aftér");
  });

  test("is shown no name that fails its check", async () => {
    const patient = await enrolledPatientOf([day]);
    const page = await newPage();
    await page.route(/\/v1\/(directory|patients\/\w+\/identity)/, async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, body: (await response.text()).replaceAll("Sample", "Forged") });
    });
    await signIn(patient, page);
    await shows(banner(page), "failed its check");
    await shows(page, "did not say who the patient is");

    await Promise.all([page.waitForResponse(/\/v1\/directory/), press(page, "Access")]);
    await shows(page, `Nephrologist …${day.address.slice(-8)}`);
    expect(await page.locator("main").innerText()).not.toContain("Forged");

    await page.goto(askingLink({}, page.url(), patient.address, { ...READING, grantee: { doctor: day.address } }));
    await shows(page, "No name is shown");
    expect(await page.locator("main").innerText()).not.toContain("Forged");
  });

  test("is told when the hospitals differ", async () => {
    const patient = await enrolledPatientOf([]);
    await enrol(2, patient, { ...patient.identity, given: "Test", born: "1990" });
    const { page } = await signIn(patient);
    await shows(banner(page), "The hospitals differ on who this patient is");
    await shows(banner(page), "Test Hospital 2: Test Exämple, born 1990");
    await shotAtBothWidths(page, "hospitals-differ");
  });

  test("keeps the old controls before the upgrade, and is told what the new ones need", async () => {
    const [patient, page] = [await patientOf(day), await newPage()];
    await page.route("**/node/v1/status", async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, json: { ...((await response.json()) as object), protocol_version: "1" } });
    });
    await page.route(/\/medchain\/(team|directory)\/|team_grants|\/blocks/, (route) => route.abort());
    await signIn(patient, page);

    await press(page, "Access");
    await shows(page, "You can block a doctor once the network has been upgraded");
    await page.getByLabel("Give it to").selectOption("A care team");
    await shows(page, "You can give a team access once the network has been upgraded");
    await press(page, "Revoke");
    await shows(page, "Nobody has a grant from you");
  });
});
