/** What a hospital's administrator does: names, teams and enrolment. The portal has no pages for these. */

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
import { MsgAddTeamMemberSchema, MsgCreateTeamSchema } from "../../src/generated/medchain/team/v1/team_pb";
import { present, restJson, testnet, type Account } from "../network/testnet";
import { newDoctor, sendAs, settle, type Doctor } from "./people";

/** Sends a salted body to a route such as `POST directory`, and gives its hash. */
async function instruct(
  hospitalId: number,
  route: string,
  body: string,
  operation: (hash: string) => Operation,
): Promise<string> {
  const admin = present(testnet.accounts[`admin${hospitalId}`], "the administrator");
  const wallet = arbitrarySigner(await Secp256k1HdWallet.fromMnemonic(admin.mnemonic, { prefix: ADDRESS_PREFIX }));
  const salt = randomSalt();
  const hash = saltedHash(salt, Buffer.from(body));
  const signed = await signRequest(wallet, {
    ...operation(hash),
    chain_id: testnet.chain_id,
    hospital_id: String(hospitalId),
    signer: admin.address,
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
