/** Fresh doctors and patients, and their documents. */

import { Secp256k1HdWallet } from "@cosmjs/amino";
import { toBase64, toHex, toUtf8 } from "@cosmjs/encoding";
import type { EncodeObject } from "@cosmjs/proto-signing";
import { vi } from "vitest";
import {
  ADDRESS_PREFIX,
  arbitrarySigner,
  digests,
  message,
  nextSequence,
  randomSalt,
  signRequest,
  type Draft,
} from "../../src/client";
import { MsgGrantAccessSchema } from "../../src/generated/medchain/access/v1/access_pb";
import { MsgRegisterDoctorSchema } from "../../src/generated/medchain/doctor/v1/doctor_pb";
import { MsgIssueLicenceSchema } from "../../src/generated/medchain/licence/v1/licence_pb";
import {
  account,
  hospital,
  hospitalClient,
  present,
  register,
  restJson,
  send,
  testnet,
  TOMORROW,
  type Account,
} from "../network/testnet";

export type Doctor = Account & { hospitalId: number };

/** Waits until every hospital's node has what the first node has. */
export async function settle(): Promise<void> {
  const { height } = (await restJson("/medchain/node/v1/status")) as { height: string };
  for (const { url } of testnet.hospitals) {
    const reached = async (): Promise<number> =>
      ((await (await fetch(`${url}/readyz`)).json()) as { height: number }).height;
    await vi.waitUntil(async () => (await reached()) >= Number(height), { timeout: 30_000, interval: 100 });
  }
}

export async function sendAs(name: string, make: (address: string) => EncodeObject[]): Promise<void> {
  const sender = await account("direct", present(testnet.accounts[name], name).mnemonic);
  await send(sender, make(sender.address));
  await settle();
}

export async function newDoctor(hospitalId: number, position: string): Promise<Doctor> {
  const fresh = await account("direct");
  const doctor = fresh.address;
  await sendAs(`admin${hospitalId}`, (admin) => [
    message(MsgRegisterDoctorSchema, { admin, doctor, hospitalId: BigInt(hospitalId), position }),
  ]);
  await sendAs("chamber", (licenser) => [
    message(MsgIssueLicenceSchema, { licenser, doctor, categories: ["*"], expiresAt: TOMORROW }),
  ]);
  return { ...fresh, hospitalId };
}

/** Registered, with every right granted to each doctor at their own hospital. */
export async function patientOf(...doctors: Doctor[]): Promise<Account> {
  const patient = await account("direct");
  const grants = doctors.map(({ address, hospitalId }) =>
    message(MsgGrantAccessSchema, {
      patient: patient.address,
      doctor: address,
      scope: `hospital:${hospitalId}`,
      rights: 7,
      expiresAt: TOMORROW,
    }),
  );
  await send(patient, [register(patient), ...grants]);
  await settle();
  return patient;
}

/** Replaces the doctor's grant at their own hospital. */
export async function regrant(
  patient: Account,
  doctor: Doctor,
  rights: number,
  categories: string[] = [],
): Promise<void> {
  const grant = { patient: patient.address, doctor: doctor.address, scope: `hospital:${doctor.hospitalId}` };
  await send(patient, [message(MsgGrantAccessSchema, { ...grant, rights, categories, expiresAt: TOMORROW })]);
  await settle();
}

/** A text with metadata that the client would not write. */
export async function putVerbatim(doctor: Doctor, patient: Account, members: object): Promise<string> {
  const wallet = arbitrarySigner(await Secp256k1HdWallet.fromMnemonic(doctor.mnemonic, { prefix: ADDRESS_PREFIX }));
  const [salt, content] = [randomSalt(), toUtf8("Some words")];
  const metadataBytes = toUtf8(JSON.stringify({ content_type: "text/plain", ...members }));
  const signed = await signRequest(wallet, {
    operation: "CREATE_DOCUMENT",
    patient: patient.address,
    ...digests({ salt, content, metadataBytes }, "bytes"),
    chain_id: testnet.chain_id,
    hospital_id: String(hospital.id),
    signer: doctor.address,
    sequence: nextSequence(),
    issued_at: String(Math.floor(Date.now() / 1000)),
  });
  const headers = {
    ...signed,
    "Content-Type": "text/plain",
    "X-Medchain-Salt": toHex(salt),
    "X-Medchain-Metadata": toBase64(metadataBytes),
  };
  const response = await fetch(`${hospital.url}/v1/documents`, { method: "POST", headers, body: "Some words" });
  if (!response.ok) throw new Error(await response.text());
  await settle();
  return ((await response.json()) as { document_id: string }).document_id;
}

/** The text of each line of a patient's log at one hospital, such as `READ_FACTS as doctor: allowed`. */
export async function logOf(patient: Account, hospitalId: number): Promise<string[]> {
  const { items } = await (await hospitalClient(patient, hospitalId)).accessLog(patient.address, { limit: 1000 });
  return items.map(({ operation, outcome }) => `${operation}: ${outcome}`);
}

export async function put(
  doctor: Doctor,
  patient: Account,
  title: string,
  contentType: string,
  body: string | Uint8Array,
  more: Partial<Draft["metadata"]> = {},
): Promise<string> {
  const client = await hospitalClient(doctor, doctor.hospitalId);
  const content = typeof body === "string" ? toUtf8(body) : body;
  const { documentId } = await client.create(patient.address, {
    content,
    mode: contentType.endsWith("json") ? "json" : "bytes",
    metadata: { contentType, title, ...more },
  });
  await settle();
  return documentId;
}
