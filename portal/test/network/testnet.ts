/** The running network that MEDCHAIN_TESTNET names, and accounts on it. */

import { readFileSync } from "node:fs";
import { fromJson, type DescMessage, type JsonValue, type MessageShape } from "@bufbuild/protobuf";
import { Secp256k1HdWallet } from "@cosmjs/amino";
import { DirectSecp256k1HdWallet, type EncodeObject } from "@cosmjs/proto-signing";
import { assertIsDeliverTxSuccess, SigningStargateClient, type DeliverTxResponse, type StdFee } from "@cosmjs/stargate";
import { expect } from "vitest";
import {
  ADDRESS_PREFIX,
  arbitrarySigner,
  descriptors,
  HospitalClient,
  message,
  NO_FEE,
  signingOptions,
} from "../../src/client";
import { MsgGrantAccessSchema } from "../../src/generated/medchain/access/v1/access_pb";
import { MsgRegisterPatientSchema } from "../../src/generated/medchain/patient/v1/patient_pb";

interface Testnet {
  chain_id: string;
  rpc: string;
  rest: string;
  hospitals: { id: number; url: string }[];
  accounts: Record<string, { address: string; mnemonic: string }>;
}

export type SignMode = "direct" | "amino";

export interface Account {
  address: string;
  mnemonic: string;
  client: SigningStargateClient;
}

export function present<Value>(value: Value | undefined, what: string): Value {
  if (value === undefined) throw new Error(`${what} is missing`);
  return value;
}

const path = present(process.env.MEDCHAIN_TESTNET, "MEDCHAIN_TESTNET, the path of a running network's testnet.json,");
export const testnet = JSON.parse(readFileSync(path, "utf8")) as Testnet;
export const hospital = present(testnet.hospitals[0], "hospital 1");
export const doctor = present(testnet.accounts.doctor1, "doctor1");
export const SCOPE = `hospital:${hospital.id}`;
export const TOMORROW = BigInt(Math.floor(Date.now() / 1000) + 86_400);

/** A brand-new account, unless a mnemonic is given. */
export async function account(mode: SignMode, mnemonic?: string): Promise<Account> {
  const Wallet = mode === "direct" ? DirectSecp256k1HdWallet : Secp256k1HdWallet;
  const options = { prefix: ADDRESS_PREFIX };
  const wallet = await (mnemonic ? Wallet.fromMnemonic(mnemonic, options) : Wallet.generate(12, options));
  const { address } = present((await wallet.getAccounts())[0], "the wallet's account");
  const polling = { ...signingOptions(), broadcastPollIntervalMs: 200 };
  const client = await SigningStargateClient.connectWithSigner(testnet.rpc, wallet, polling);
  return { address, mnemonic: wallet.mnemonic, client };
}

/** Commits the messages, and throws if they failed. */
export async function send(
  from: Account,
  messages: EncodeObject[],
  fee: StdFee | "auto" = NO_FEE,
  memo = "",
): Promise<DeliverTxResponse> {
  const result = await from.client.signAndBroadcast(from.address, messages, fee, memo);
  assertIsDeliverTxSuccess(result);
  return result;
}

export function register({ address }: Account): EncodeObject {
  return message(MsgRegisterPatientSchema, { patient: address });
}

export async function newPatient(mode: SignMode): Promise<Account> {
  const patient = await account(mode);
  await send(patient, [register(patient)]);
  return patient;
}

/** Every right, for doctor1 at their hospital. */
export function grantFields(patient: Account): {
  patient: string;
  doctor: string;
  scope: string;
  rights: number;
  expiresAt: bigint;
} {
  return { patient: patient.address, doctor: doctor.address, scope: SCOPE, rights: 7, expiresAt: TOMORROW };
}

export function grant(patient: Account): EncodeObject {
  return message(MsgGrantAccessSchema, grantFields(patient));
}

export async function hospitalClient(
  { address, mnemonic }: Omit<Account, "client">,
  hospitalId = hospital.id,
): Promise<HospitalClient> {
  const wallet = arbitrarySigner(await Secp256k1HdWallet.fromMnemonic(mnemonic, { prefix: ADDRESS_PREFIX }));
  return new HospitalClient({
    url: present(
      testnet.hospitals.find(({ id }) => id === hospitalId),
      `hospital ${hospitalId}`,
    ).url,
    chainId: testnet.chain_id,
    hospitalId,
    signer: address,
    wallet,
  });
}

/** A REST answer that must be 200. */
export async function restJson(route: string, init?: RequestInit): Promise<JsonValue> {
  const response = await fetch(testnet.rest + route, init);
  const body = await response.text();
  expect(response.status, `${route} answered ${body}`).toBe(200);
  return JSON.parse(body) as JsonValue;
}

export async function rest<Schema extends DescMessage>(schema: Schema, route: string): Promise<MessageShape<Schema>> {
  return fromJson(schema, await restJson(route), { registry: descriptors });
}
