/** Signing in with Keplr and the demo wallet. */

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { Secp256k1HdWallet } from "@cosmjs/amino";
import { fromBase64, fromUtf8, toBase64, toUtf8 } from "@cosmjs/encoding";
import type { Locator, Page } from "playwright-core";
import { beforeAll, describe, expect, test } from "vitest";
import { ADDRESS_PREFIX, arbitrarySigner, message } from "../../src/client";
import {
  MsgDecideEmergencySchema,
  MsgSetEmergencyPolicySchema,
  Mode,
} from "../../src/generated/medchain/emergency/v1/emergency_pb";
import { MsgChangePatientKeySchema } from "../../src/generated/medchain/patient/v1/patient_pb";
import { account, hospital, hospitalClient, present, restJson, send, testnet, type Account } from "../network/testnet";
import {
  expectNoSidewaysScroll,
  newPage,
  openPatient,
  press,
  shot,
  shotAtBothWidths,
  shows,
  signIn,
  type Visit,
} from "./browser";
import { enrol, namedDoctor } from "./desk";
import { patientOf, put, putVerbatim, regrant, sendAs, settle, type Doctor } from "./people";
import { CHART, HOSTILE_HTML, HOSTILE_SVG, PDF } from "./samples";

const VERIFIED = "Verified in this browser";

let doctor: Doctor;
let distant: Doctor;

beforeAll(async () => {
  doctor = await namedDoctor(1, "nephrologist", "Dr Sample Kidney");
  distant = await namedDoctor(2, "radiologist", "Dr Sample Scan");
});

async function openDocumentsOf(page: Page, patient: Account): Promise<void> {
  await openPatient(page, patient);
  await press(page, "Documents");
}

async function openDocument(page: Page, title: string): Promise<void> {
  await press(page, title);
  await shows(page, VERIFIED);
}

describe("signing in", () => {
  test("a newcomer registers with the demo wallet and the keyboard alone, on a phone", async () => {
    const page = await newPage({ width: 360 });
    const reach = async (name: string): Promise<void> => {
      const button = page.getByRole("button", { name, exact: true });
      await button.waitFor();
      for (let tabs = 0; tabs < 30 && !(await button.evaluate((node) => node === document.activeElement)); tabs++)
        await page.keyboard.press("Tab");
      expect(await page.locator(":focus").innerText()).toBe(name);
      await expectNoSidewaysScroll(page);
      await page.keyboard.press("Enter");
    };
    await page.goto(hospital.url);
    await reach("Connect Keplr");
    await shows(page, "No wallet was found");
    await shot(page, "connect");
    await reach("Make a fresh account");
    await shows(page, "Demo wallet on a test network");
    await reach("Register");
    await shows(page, "none recorded in the documents read");
    await reach("Access");
    await shows(page, "Nobody has a grant from you");
    await shot(page, "phone");
    const patient = await page.locator("code").innerText();
    await settle();
    expect(await restJson(`/medchain/emergency/v1/patients/${patient}/policy`)).toMatchObject({
      policy: { mode: "MODE_ARBITER" },
    });
    await reach("Documents");
    await shows(page, "There are no documents");
    await reach("Log");
    await shows(page, "You registered");
    expect(await page.evaluate(() => localStorage.length + sessionStorage.length)).toBe(0);
    await press(page, "Sign out");
    await press(page, "patient1");
    await shows(page, present(testnet.accounts.patient1, "patient1").address);
  });

  test("outside a testnet there is no demo wallet, and a missing node is explained", async () => {
    const page = await newPage();
    const settings = {
      chain_id: testnet.chain_id,
      hospital_id: 1,
      rpc: testnet.rpc,
      rest: null as string | null,
      demo_accounts: {},
    };
    await page.route("**/portal.json", (route) => route.fulfill({ json: settings }));
    await page.goto(hospital.url);
    await shows(page, "This portal is not set up");
    settings.rest = testnet.rest;
    await press(page, "Try again");
    await shows(page, "Connect Keplr");
    expect(await page.getByRole("button").allInnerTexts()).toEqual(["Connect Keplr"]);
  });

  test("a new key finds the record that it controls, and a switch of wallet signs out", async () => {
    const [patient, key] = [await patientOf(doctor), await account("amino")];
    const signer = arbitrarySigner(await Secp256k1HdWallet.fromMnemonic(key.mnemonic, { prefix: ADDRESS_PREFIX }));
    const consent = await signer.signArbitrary(
      "",
      key.address,
      `medchain: control the record of ${patient.address} on ${testnet.chain_id}`,
    );
    const newKey = { publicKey: fromBase64(consent.pub_key.value as string), signature: fromBase64(consent.signature) };
    await send(patient, [message(MsgChangePatientKeySchema, { patient: patient.address, newKey })]);
    await settle();
    const { page } = await signIn(key);
    await shows(page, patient.address);
    await press(page, "Access");
    await press(page, "Revoke");
    await press(page, "Confirm: revoke");
    await shows(page, "Nobody has a grant from you");
    await page.evaluate(() => dispatchEvent(new Event("keplr_keystorechange")));
    await shows(page, "Connect Keplr");
  });
});
