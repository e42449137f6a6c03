/** Has one hospital erase the record. */

import { randomSalt } from "../../../client/digest";
import type { Account } from "../../net/account";
import { Failure, Refusal } from "../../net/failure";
import { text } from "../../text";
import { when } from "../../ui/words";

/** A hospital gives this refusal no code of its own. */
const RETENTION = /must keep records for \d+ days: yours until (\S+)/;

function explained(error: unknown, hospital: string): unknown {
  if (!(error instanceof Refusal)) return error;
  const until = Date.parse(RETENTION.exec(error.said)?.[1] ?? "") / 1000;
  return Number.isNaN(until) ? error : new Failure(text.patient.erase.retained(hospital, when(until)), error.details);
}

/** Gives the words that say how it went. */
export async function erase(account: Account, patient: string, hospital: string): Promise<string> {
  const { chain } = account;
  const name = account.hospitalName(hospital);
  const [{ version }, record] = await Promise.all([chain.instructions(hospital, patient), chain.record(patient)]);
  const counts = { version: String(Number(version) + 1), record_length: String(record.length) };

  const operation = { operation: "ERASE_RECORD", patient, ...counts } as const;
  const response = await account
    .at(hospital)
    .write("DELETE", `/patients/${patient}/documents`, operation, randomSalt(), new Uint8Array())
    .catch((error: unknown) => {
      throw explained(error, name);
    });

  const { height, deletion_pending } = (await response.json()) as { height: number; deletion_pending: boolean };
  await account.follow(height);
  return deletion_pending ? text.patient.erase.doneButDeleting(name) : text.patient.erase.done(name);
}
