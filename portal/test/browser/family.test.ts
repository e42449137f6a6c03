/** Guardians, delegates, and changes of key. */

import { create, toBinary } from "@bufbuild/protobuf";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { POWERS } from "../../src/app/net/messages";
import { message } from "../../src/client";
import { codeOf } from "../../src/client/code";
import { GenericAuthorizationSchema, MsgGrantSchema } from "../../src/generated/cosmos/authz/v1beta1/authz_pb";
import { newPatient, restJson, send, TOMORROW } from "../network/testnet";
import { PORTAL, shows, signIn } from "./browser";
import { readQr, type Journey } from "./journey";
import { addressAt, cardOn, clearStorage, controllerOf, enterCard, newPhone, saveCard, signUp } from "./passkeys";
import { settle } from "./people";

function listed(patient: string): string {
  return `Record …${patient.slice(-8)}`;
}

async function recordsOn(page: Page): Promise<string[]> {
  await shows(page, "Make a child's record");
  return page.getByRole("link", { name: /^Record …/ }).allInnerTexts();
}

async function addChild(journey: Journey, confirm?: string): Promise<void> {
  await journey.press("Family");
  await journey.press("Make a child's record");
  await shows(journey.page, "Answer for your child");
  await journey.pick(/At once/);
  await journey.press("Make the record");
  if (confirm) await journey.press(confirm);
  await shows(journey.page, "Show this code at the desk");
}

test("a parent runs children's records, hands one over, and finds the rest with storage cleared", async () => {
  const parent = await newPhone("parent");
  const phrase = await signUp(parent.journey);
  const [elder, younger, third] = [await addressAt(phrase, 1), await addressAt(phrase, 2), await addressAt(phrase, 3)];

  await addChild(parent.journey);
  await shows(parent.page, "This is your child's record");
  await parent.journey.check("child");
  expect(parent.page.url()).toContain(`#/record/${elder}/code`);
  expect(await restJson(`/medchain/emergency/v1/patients/${elder}/policy`)).toMatchObject({
    policy: { mode: "MODE_BREAK_GLASS" },
  });
  await addChild(parent.journey);
  await parent.journey.press("Family");
  expect(await recordsOn(parent.page)).toEqual([elder, younger].map(listed));
  await parent.journey.check("family");

  const child = await newPhone("child");
  const own = await signUp(child.journey);
  await child.journey.press("Take over a record");
  await child.journey.type("The record's code", codeOf(elder));
  await child.journey.check("take-over");
  await child.journey.press("Make the token");
  const token = await readQr(child.page.getByRole("img", { name: "The token" }));
  await child.journey.press("Open the record");
  await shows(child.page, "has not been handed over yet");
  await child.journey.check("token");

  // The token is good for the one record only.
  for (const [patient, outcome] of [
    [younger, "made for another record"],
    [elder, codeOf(await addressAt(own))],
  ] as const) {
    await parent.page.goto(`${PORTAL}/#/family`);
    await parent.journey.press(
      parent.page
        .getByRole("listitem")
        .filter({ hasText: listed(patient) })
        .getByRole("link", { name: "Hand over" }),
    );
    await parent.journey.type("Token", token);
    await parent.journey.press("Continue");
    await shows(parent.page, outcome);
    await parent.journey.check(patient === elder ? "decide" : "hand-over");
  }
  await parent.journey.press("Hand over the record");
  await shows(parent.page, "The record is handed over");
  expect(await controllerOf(elder)).toBe(await addressAt(own));

  await settle();
  await child.journey.press("Open the record");
  await child.journey.press("Log");
  await shows(child.page, "This record was handed to a new sign-in");

  await parent.page.goto(`${PORTAL}/#/record/${elder}/log`);
  await shows(parent.page, "This is someone else's record");
  await clearStorage(parent.page);
  await parent.journey.press("Sign in with a passkey");
  await saveCard(parent.journey);
  await addChild(parent.journey);
  await parent.journey.press("Family");
  expect(await recordsOn(parent.page)).toEqual([younger, third].map(listed));
});

test("a card from the desk is replaced by a passkey, with the child's record, and a delegate's time ends", async () => {
  const [patient, carer] = await Promise.all([newPatient("direct"), newPatient("direct")]);
  const authorization = {
    typeUrl: `/${GenericAuthorizationSchema.typeName}`,
    value: toBinary(GenericAuthorizationSchema, create(GenericAuthorizationSchema, { msg: POWERS.grant })),
  };
  const grant = { authorization, expiration: { seconds: TOMORROW } };
  await send(patient, [message(MsgGrantSchema, { granter: patient.address, grantee: carer.address, grant })]);
  await settle();

  const { page: carers } = await signIn(carer, undefined, `${PORTAL}/#/family`);
  await shows(carers, "which Keplr does not give to this page");
  await carers.getByRole("link", { name: listed(patient.address) }).click();
  await shows(carers, "You act as their delegate");

  const { page, journey } = await newPhone("move");
  await enterCard(journey, patient.mnemonic);
  await addChild(journey, "Confirm");
  const child = await addressAt(patient.mnemonic, 1);
  await journey.press("Account");
  await journey.press("Hand over my record");
  await shows(page, "would be left behind");
  await journey.press("Sign out");

  await enterCard(journey, patient.mnemonic, /Replace it with my own/);
  await shows(page, "Your record moves to it only after that");
  await journey.check("start");
  await journey.press("Make a passkey");
  await cardOn(page);
  await shows(page, codeOf(patient.address));
  const phrase = await saveCard(journey);
  await shows(page, "This ends every delegation");
  await journey.check("last");
  expect(await controllerOf(patient.address)).toBe(patient.address);
  await journey.press("Move my record");
  await journey.press("Confirm");
  await shows(page, "Your record has moved");
  await journey.check("done");
  expect([await controllerOf(patient.address), await controllerOf(child)]).toEqual([
    await addressAt(phrase),
    await addressAt(phrase, 1),
  ]);

  await journey.press("Family");
  expect(await recordsOn(page)).toEqual([listed(child)]);
  await journey.press("Sign out");
  await enterCard(journey, patient.mnemonic);
  await shows(page, "This sign-in no longer opens the record");
  await carers.reload();
  await shows(carers, "you are not a delegate for it");
});
