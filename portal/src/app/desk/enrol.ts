/** Enrols a patient at a hospital. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { randomSalt, saltedHash } from "../../client/digest";
import { fullName, isPatientNumber, type Identity, type PatientNumber } from "../../client/identity";
import { listOf } from "../../client/shape";
import type { Account } from "../net/account";
import { Failure, Refusal } from "../net/failure";
import { rememberSystem } from "../staff/system";
import { text } from "../text";

/** How much of an earlier identity an enrolment may take away: nothing, numbers, or the whole person. */
export type Overwrite = "details" | "numbers" | "person";

/** The hospital would take the enrolment if the clerk meant to overwrite that much. */
export class Clash extends Failure {
  constructor(
    readonly needs: Exclude<Overwrite, "details">,
    details?: string,
  ) {
    super(text.staff.desk.clashes[needs], details);
  }
}

export interface Enrolled {
  patient: string;
  identity: Identity;
  released: PatientNumber[];
}

/** The hospital has one code for several conflicts, so its words tell them apart, as they do for the CLI. */
function explain(error: unknown): never {
  if (!(error instanceof Refusal)) throw error;
  const { code, said, details } = error;
  if (code === "duplicate") throw new Failure(text.staff.desk.numberTaken, details);
  if (code === "version_conflict" && said.includes("someone else")) throw new Clash("person", details);
  if (code === "version_conflict" && said.includes("leaves out")) throw new Clash("numbers", details);
  throw error;
}

/** Sending the same identity again changes nothing. */
export async function enrol(
  account: Account,
  hospital: string,
  patient: string,
  identity: Identity,
  overwrite: Overwrite,
): Promise<Enrolled> {
  const { identity_version = "0", identity_hash } = await account.chain.instructions(hospital, patient);
  const [salt, body] = [randomSalt(), utf8ToBytes(JSON.stringify({ format: 1, ...identity }))];
  const operation = {
    operation: "ENROL_PATIENT",
    patient,
    version: String(Number(identity_version) + 1),
    content_hash: saltedHash(salt, body),
    ...(overwrite === "details" && { keeps_numbers: "true" }),
    ...(overwrite === "person" && identity_hash && { replaces: identity_hash }),
  } as const;

  const path = `/patients/${patient}/identity`;
  const response = await account.at(hospital).write("PUT", path, operation, salt, body).catch(explain);
  const { height = 0, released } = (await response.json()) as { height?: number; released?: unknown };
  await account.follow(height);

  account.seenAs.set(patient, fullName(identity));
  if (identity.ids[0]) rememberSystem(identity.ids[0].system);
  return { patient, identity, released: listOf(isPatientNumber)(released) ? released : [] };
}
