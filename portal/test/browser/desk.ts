/** What a hospital's staff do, for a test that is about something else: names, teams, enrolment and emergencies. */

import { randomInt } from "node:crypto";
import { Secp256k1HdWallet } from "@cosmjs/amino";
import { toHex } from "@cosmjs/encoding";
import {
  ADDRESS_PREFIX,
  arbitrarySigner,
  message,
  nextSequence,
  randomSalt,
  saltedHash,
  signRequest,
  type Identity,
  type Operation,
} from "../../src/client";
import { MsgAnchorNameSchema } from "../../src/generated/medchain/directory/v1/directory_pb";
import { MsgRequestEmergencySchema } from "../../src/generated/medchain/emergency/v1/emergency_pb";
import { MsgAddGatewaySchema, MsgRemoveGatewaySchema } from "../../src/generated/medchain/gateway/v1/gateway_pb";
import { MsgAddTeamMemberSchema, MsgCreateTeamSchema } from "../../src/generated/medchain/team/v1/team_pb";
import { account, present, restJson, send, testnet, type Account } from "../network/testnet";
import { newPage, PHONE, press, shows, signIn } from "./browser";
import { newDoctor, patientOf, sendAs, settle, type Doctor } from "./people";

/** Sends a salted body to a route such as `POST directory`, and gives its hash. */
async function instruct(
  hospitalId: number,
  route: string,
  body: string,
  operation: (hash: string) => Operation,
  signer = present(testnet.accounts[`admin${hospitalId}`], "the administrator"),
  salt = randomSalt(),
): Promise<string> {
  const wallet = arbitrarySigner(await Secp256k1HdWallet.fromMnemonic(signer.mnemonic, { prefix: ADDRESS_PREFIX }));
  const hash = saltedHash(salt, Buffer.from(body));
  const signed = await signRequest(wallet, {
    ...operation(hash),
    chain_id: testnet.chain_id,
    hospital_id: String(hospitalId),
    signer: signer.address,
    sequence: nextSequence(),
    issued_at: String(Math.floor(Date.now() / 1000)),
  });

  const { url } = present(testnet.hospitals[hospitalId - 1], "the hospital");
  const [method, path = ""] = route.split(" ");
  const response = await fetch(`${url}/v1/${path}`, {
    method,
    headers: { ...signed, "X-Medchain-Salt": toHex(salt) },
    body,
  });
  if (!response.ok) throw new Error(await response.text());
  return hash;
}

export async function giveName(hospital: number, subject: string, name: string): Promise<void> {
  const digest = await instruct(hospital, "POST directory", name, (content_hash) => ({
    operation: "PUT_NAME",
    subject,
    content_hash,
  }));
  await sendAs(`admin${hospital}`, (admin) => [
    message(MsgAnchorNameSchema, { admin, hospitalId: BigInt(hospital), subject, digest }),
  ]);
}

export async function namedDoctor(hospitalId: number, position: string, name: string): Promise<Doctor> {
  const doctor = await newDoctor(hospitalId, position);
  await giveName(hospitalId, `doctor:${doctor.address}`, name);
  return doctor;
}

/** Gives its number. */
export async function newTeam(hospital: number, name: string, members: Doctor[]): Promise<bigint> {
  const { teams } = (await restJson("/medchain/team/v1/teams?pagination.limit=1000")) as { teams: unknown[] };
  const teamId = BigInt(teams.length + 1);
  await sendAs(`admin${hospital}`, (admin) => [
    message(MsgCreateTeamSchema, { admin, hospitalId: BigInt(hospital), teamId }),
    ...members.map(({ address }) => message(MsgAddTeamMemberSchema, { admin, teamId, doctor: address })),
  ]);

  await giveName(hospital, `team:${teamId}`, name);
  return teamId;
}

/** Gives the function that removes it, so that later tests' desks do not ask for it. */
export async function newGateway(hospitalId: number): Promise<[Doctor, () => Promise<void>]> {
  const fresh = await account("direct");
  const gateway = fresh.address;
  await sendAs(`admin${hospitalId}`, (admin) => [
    message(MsgAddGatewaySchema, { admin, hospitalId: BigInt(hospitalId), gateway }),
  ]);

  const remove = (): Promise<void> =>
    sendAs(`admin${hospitalId}`, (admin) => [message(MsgRemoveGatewaySchema, { admin, gateway })]);
  return [{ ...fresh, hospitalId }, remove];
}

/** A gateway's look-up. */
export async function matchPatient(gateway: Doctor, { ids: [number], born }: Identity): Promise<void> {
  const operation = (content_hash: string): Operation => ({ operation: "MATCH_PATIENT", content_hash });
  await instruct(gateway.hospitalId, "POST match", JSON.stringify({ number, born }), operation, gateway);
}

/** With the days that each has left. */
export async function grantsTo({ address }: Account, patient: string): Promise<object[]> {
  const { grants } = (await restJson(`/medchain/access/v1/patients/${patient}/grants`)) as {
    grants: { doctor: string; expires_at: string }[];
  };
  return grants
    .filter(({ doctor }) => doctor === address)
    .map((grant) => ({ ...grant, days: Math.round((Number(grant.expires_at) - Date.now() / 1000) / 86_400) }));
}

/** For the first time at that hospital. */
export async function enrol(hospitalId: number, { address: patient }: Account, identity: Identity): Promise<void> {
  const body = JSON.stringify({ format: 1, ...identity });
  await instruct(hospitalId, `PUT patients/${patient}/identity`, body, (content_hash) => ({
    operation: "ENROL_PATIENT",
    patient,
    version: "1",
    content_hash,
  }));
  await settle();
}

/** Gives the request's number. With no reason, its text is never filed. */
export async function askInEmergency(doctor: Doctor, { address: patient }: Account, reason?: string): Promise<string> {
  const salt = randomSalt();
  const reasonHash = saltedHash(salt, Buffer.from(reason ?? ""));
  await send(doctor, [message(MsgRequestEmergencySchema, { doctor: doctor.address, patient, reasonHash })]);
  await settle();

  const route = `/medchain/emergency/v1/emergencies?patient=${patient}&doctor=${doctor.address}`;
  const { emergencies } = (await restJson(route)) as { emergencies: { id: string }[] };
  const { id } = present(emergencies[0], "the request");
  const operation = (): Operation => ({ operation: "GIVE_REASON", patient, emergency_id: id });
  if (reason)
    await instruct(doctor.hospitalId, `PUT patients/${patient}/emergency-reason`, reason, operation, doctor, salt);
  return id;
}

/** The patient opens a request's link on their own phone. */
export async function agreeTo(link: string, patient: Account): Promise<void> {
  const { page } = await signIn(patient, await newPage({ width: PHONE }), link);
  await press(page, "Agree");
  await shows(page, "You have agreed");
  await page.close();
  await settle();
}

export const SYSTEM = "urn:oid:2.999.1";

type Enrolled = Account & { identity: Identity; number: string };

/** Enrolled at hospital 1, with a number that is theirs alone. */
export async function enrolledPatientOf(doctors: Doctor[], more: Partial<Identity> = {}): Promise<Enrolled> {
  const [patient, number] = [await patientOf(...doctors), `AB-${randomInt(1e6, 1e7)}`];
  const ids = [{ system: SYSTEM, value: number }];
  const identity = { given: "Sample", family: "Exämple", born: "1961-03-09", sex: "female", ids, ...more };
  await enrol(1, patient, identity);
  return { ...patient, identity, number };
}
