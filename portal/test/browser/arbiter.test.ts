/** An arbiter rules on emergencies. */

import type { Locator } from "playwright-core";
import { expect, test } from "vitest";
import { message } from "../../src/client";
import {
  Mode,
  MsgDecideEmergencySchema,
  MsgSetEmergencyPolicySchema,
} from "../../src/generated/medchain/emergency/v1/emergency_pb";
import { account, present, register, restJson, send, testnet, type Account } from "../network/testnet";
import { control, newPage, PHONE, shows, signIn } from "./browser";
import { askInEmergency, namedDoctor } from "./desk";
import { Journey } from "./journey";
import { logOf, sendAs } from "./people";

const ROUTE = "/medchain/emergency/v1/emergencies";

async function patientWith(mode: Mode): Promise<Account> {
  const patient = await account("direct");
  await send(patient, [register(patient), message(MsgSetEmergencyPolicySchema, { patient: patient.address, mode })]);
  return patient;
}

/** Those that earlier tests left would push this one's off the first page. */
async function clearDocket(): Promise<void> {
  const { emergencies } = (await restJson(ROUTE)) as { emergencies: { id: string }[] };
  if (emergencies.length === 0) return;
  await sendAs("court", (arbiter) =>
    emergencies.map(({ id }) => message(MsgDecideEmergencySchema, { arbiter, emergencyId: BigInt(id) })),
  );
}

test("an arbiter sees waiting emergencies with their checked reasons, the most urgent first, and rules", async () => {
  const [doctor, broken, waiting, forged, silent] = await Promise.all([
    namedDoctor(2, "surgeon", "Dr Sample Urgent"),
    patientWith(Mode.BREAK_GLASS),
    patientWith(Mode.ARBITER),
    patientWith(Mode.BREAK_GLASS),
    patientWith(Mode.ARBITER),
    clearDocket(),
  ]);
  const review = await askInEmergency(doctor, broken, "Found collapsed");
  const altered = await askInEmergency(doctor, forged, "Road accident");
  const urgent = await askInEmergency(doctor, waiting, "Unconscious, <b>39 °C</b>");

  const page = await newPage({ width: PHONE });
  await page.route(`**/${forged.address}/emergency-reason`, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: (await response.text()).replace("Road", "Skiing") });
  });
  await signIn(present(testnet.accounts.court, "court"), page);
  const journey = new Journey(page, "arbiter");
  const row = (id: string): Locator => page.getByRole("listitem").filter({ hasText: `Request ${id},` });

  for (const words of ["A doctor is waiting", "Dr Sample Urgent, surgeon", "Unconscious, <b>39 °C</b>"])
    await shows(row(urgent), words);
  for (const words of ["Found collapsed", "A refusal ends that at once"]) await shows(row(review), words);
  await shows(row(altered), "failed its check");
  const unexplained = await askInEmergency(doctor, silent);
  await shows(row(unexplained), "reason has not been filed");
  const list = await page.locator("main").innerText();
  expect([...list.matchAll(/Request (\d+),/g)].map(([, id]) => id)).toEqual([urgent, unexplained, review, altered]);
  expect(list).not.toContain("Skiing");
  await journey.check("waiting");

  for (const [id, label, ruling] of [
    [urgent, "Approve", "approved"],
    [review, "Refuse", "refused"],
  ] as const) {
    await journey.press(control(row(id), label));
    await journey.press(`Confirm: ${label.toLowerCase()}`);
    await shows(page, `Request ${id} is ${ruling}`);
    expect(await restJson(`${ROUTE}/${id}`)).toMatchObject({ emergency: { ruling: `RULING_${ruling.toUpperCase()}` } });
  }

  await journey.press("Recent rulings");
  await shows(row(review), "Refused");
  await journey.press(row(urgent).getByText("The doctor's reason"));
  await shows(row(urgent), "Unconscious");
  await journey.check("ruled");
  expect((await logOf(waiting, 2)).filter((line) => line.startsWith("READ_REASON"))).toHaveLength(1);
});
