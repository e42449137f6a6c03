/** A hospital's administrator: doctors, clerks, teams, gateways and recovery. */

import { randomInt } from "node:crypto";
import { Secp256k1HdWallet } from "@cosmjs/amino";
import { fromBinary } from "@bufbuild/protobuf";
import { expect, test } from "vitest";
import { ADDRESS_PREFIX, arbitrarySigner, AUTHORITY, message, pack } from "../../src/client";
import { codeOf } from "../../src/client/code";
import { consentToken, signConsent } from "../../src/client/consent";
import {
  MsgSubmitProposalResponseSchema,
  MsgSubmitProposalSchema,
  MsgVoteSchema,
  VoteOption,
} from "../../src/generated/cosmos/gov/v1/tx_pb";
import {
  MsgUpdateParamsSchema,
  QueryParamsResponseSchema,
  type Params,
} from "../../src/generated/medchain/gov/v1/gov_pb";
import { MsgAllowRecoverySchema } from "../../src/generated/medchain/patient/v1/patient_pb";
import { account, present, rest, restJson, send, testnet, type Account } from "../network/testnet";
import { newPage, PHONE, shows, signIn } from "./browser";
import { enrol } from "./desk";
import { Journey } from "./journey";
import { patientOf } from "./people";

const admin = present(testnet.accounts.admin2, "admin2");

async function confirm(journey: Journey, label: string): Promise<void> {
  await journey.press(label);
  await journey.press(`Confirm: ${label.toLowerCase()}`);
}

async function tokenOf({ address, mnemonic }: Account, patient: string): Promise<string> {
  const signer = arbitrarySigner(await Secp256k1HdWallet.fromMnemonic(mnemonic, { prefix: ADDRESS_PREFIX }));
  return consentToken(await signConsent({ ...signer, address }, testnet.chain_id, patient));
}

/** The network of these tests has one validator. */
async function setParams(params: Params): Promise<void> {
  const operator = await account("direct", present(testnet.accounts.operator1, "operator1").mnemonic);
  const messages = [pack(MsgUpdateParamsSchema, { authority: AUTHORITY, params })];
  const { msgResponses } = await send(operator, [
    message(MsgSubmitProposalSchema, { proposer: operator.address, title: "Wait", messages }),
  ]);
  const { proposalId } = fromBinary(MsgSubmitProposalResponseSchema, present(msgResponses[0], "the response").value);
  await send(operator, [message(MsgVoteSchema, { proposalId, voter: operator.address, option: VoteOption.YES })]);
}

test("an administrator manages a doctor, a team, a gateway and a clerk", async () => {
  const [doctor, clerk, run] = [await account("direct"), await account("direct"), randomInt(1e6)];
  const { page, prompts } = await signIn(admin, await newPage({ width: PHONE }));
  const journey = new Journey(page, "admin");
  const heading = (name: string): Promise<void> => page.getByRole("heading", { name, exact: true }).waitFor();
  const registered = (): Promise<unknown> => restJson(`/medchain/doctor/v1/doctors/${doctor.address}`);

  await journey.press("Add a doctor");
  await journey.type("Doctor's code", codeOf(doctor.address));
  await journey.type("Name", "Dr Sample Early");
  await journey.type("Position", "registrar");
  await journey.check("new-doctor");
  await journey.press("Add doctor");
  await heading("Dr Sample Early");
  await shows(page, "no licence in force, so no record opens for them yet. Licences are issued by");
  expect(prompts).toEqual(["PUT_NAME@2", "MsgRegisterDoctor+MsgAnchorName"]);
  await journey.type("Name", `Dr Sample ${run}`);
  await journey.type("Position", "cardiologist");
  await journey.press("Save changes");
  await heading(`Dr Sample ${run}`);
  await journey.check("doctor");

  await journey.press("Teams");
  await journey.press("Create a team");
  await journey.type("Team's name", `Sample ward ${run}`);
  await journey.press("Create team");
  await shows(page, "Adding a doctor lets them into the record of every patient");
  const members = (): Promise<unknown> => restJson(`/medchain/team/v1/doctors/${doctor.address}/teams`);
  await journey.choose("Doctor to add", new RegExp(`Dr Sample ${run}`));
  await journey.press("Add to the team");
  await shows(page, "Joined");
  expect(await members()).toMatchObject({ members: [{ team_id: page.url().split("/").at(-1) }] });
  await journey.type("Team's name", `Sample night ward ${run}`);
  await journey.press("Rename team");
  await heading(`Sample night ward ${run}`);
  await page.reload();
  await heading(`Sample night ward ${run}`);
  await journey.check("team");
  await confirm(journey, "Take out");
  await shows(page, "is no longer in the team");
  expect(await members()).toMatchObject({ members: [] });

  const { address: gateway } = await account("direct");
  const teamsOfGateway = (): Promise<unknown> => restJson(`/medchain/team/v1/doctors/${gateway}/teams`);
  const team = page.url().split("/").at(-1);
  await journey.press("Gateways");
  await journey.press("Add a gateway");
  await journey.type("Gateway's address", doctor.address);
  await journey.press("Add gateway");
  await shows(page, "That code has another role already");
  await journey.type("Gateway's address", gateway);
  await journey.press("Add gateway");
  await journey.choose("Team to put it in", `Sample night ward ${run}`);
  await journey.press("Add to the team");
  await shows(page, `It is in Sample night ward ${run}`);
  await journey.check("gateway");
  expect(await teamsOfGateway()).toMatchObject({ members: [{ team_id: team }] });
  await confirm(journey, "Remove gateway");
  await shows(page, "The gateway is removed");
  expect(await restJson("/medchain/gateway/v1/gateways?hospital_id=2")).toMatchObject({
    gateways: expect.arrayContaining([{ address: gateway, hospital_id: "2", status: "STATUS_INACTIVE" }]) as unknown,
  });
  await journey.press("Gateways");
  await shows(page, `Gateway …${gateway.slice(-8)}`);

  await journey.press("Doctors");
  await shows(page, "No licence");
  await journey.check("doctors");
  await journey.press(`Dr Sample ${run}`);
  await confirm(journey, "Remove doctor");
  await shows(page, "The doctor is removed");
  expect(await registered()).toMatchObject({ doctor: { status: "STATUS_INACTIVE" } });
  await journey.press("Bring back");
  await shows(page, "The doctor is back");
  expect(await registered()).toMatchObject({ doctor: { status: "STATUS_ACTIVE", position: "cardiologist" } });

  const clerks = async (): Promise<string> =>
    JSON.stringify(await restJson("/medchain/enrolment/v1/clerks?hospital_id=2"));
  await journey.press("Clerks");
  await journey.press("Add a clerk");
  await journey.type("Clerk's code", codeOf(clerk.address));
  await journey.type("Name", "Sample Clerk");
  await journey.press("Add clerk");
  await heading("Sample Clerk");
  await journey.check("clerk");
  expect(await clerks()).toContain(clerk.address);
  await confirm(journey, "Remove clerk");
  await heading("Clerks");
  expect(await clerks()).not.toContain(clerk.address);
});

test("an administrator proposes a recovery, and completes it after the wait", async () => {
  const [patient, fresh] = [await patientOf(), await account("direct")];
  await enrol(2, patient, { given: "Sample", family: "Keyless", born: "1961", sex: "", ids: [] });
  const { page } = await signIn(admin, await newPage({ width: PHONE }));
  const journey = new Journey(page, "recovery");

  async function propose(record: string, outcome: string): Promise<void> {
    await journey.type("Patient's token", await tokenOf(fresh, record));
    await journey.press("Propose recovery");
    await shows(page, outcome);
  }

  await journey.press("Recovery");
  await journey.type("Patient's code", codeOf(patient.address));
  await journey.check("start");
  await journey.press("Look up");
  await shows(page, "has not allowed your hospital");
  await send(patient, [message(MsgAllowRecoverySchema, { patient: patient.address, hospitalIds: [2n] })]);
  await page.reload();
  await propose(fresh.address, "made for another record");
  await propose(patient.address, "Check who they are, and tick the box");
  await journey.check("token");
  await journey.tick("I have checked that this person is the patient");
  await propose(patient.address, "The old key can stop it until");
  await journey.check("waiting");

  const usual = present((await rest(QueryParamsResponseSchema, "/medchain/gov/v1/params")).params, "the parameters");
  await setParams({ ...usual, recoveryWaitSeconds: 1n });
  try {
    await journey.press(page.getByText("Start again with another token"));
    await journey.tick("I have checked that this person is the patient");
    await journey.type("Patient's token", await tokenOf(fresh, patient.address));
    await journey.press("Propose recovery");
    await page.getByLabel("Patient's token").waitFor({ state: "detached" });
  } finally {
    await setParams(usual);
  }

  await journey.press("Refresh");
  await confirm(journey, "Complete recovery");
  await shows(page, "The record is recovered");
  expect(await restJson(`/medchain/patient/v1/patients/${patient.address}`)).toMatchObject({
    patient: { controller: fresh.address },
  });
});
