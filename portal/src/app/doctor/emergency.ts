/** Asks for emergency access: the reason's hash goes on the chain, and its text to the doctor's hospital. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { hex } from "@scure/base";
import { saltedHash } from "../../client/digest";
import type { Account } from "../net/account";
import { asFailure, Failure } from "../net/failure";
import { requestEmergency } from "../net/messages";
import type { Emergency } from "../net/types";
import { text } from "../text";
import { privateTag, recall, remember } from "../wallet/storage";

const MAX_REASON_BYTES = 4096;

function saltName(reasonHash: string): string {
  return `reason.${privateTag(reasonHash)}`;
}

/** The tab keeps a request's salt until its reason is filed, since the chain takes no second request meanwhile. */
export function unfiledSalt({ reason_hash }: Emergency): Uint8Array | undefined {
  const kept = recall("sessionStorage", saltName(reason_hash));
  return kept ? hex.decode(kept) : undefined;
}

/** With the same salt and reason, a second try finds the request that is already on the chain. */
export async function fileEmergency(
  account: Account,
  patient: string,
  reason: string,
  salt: Uint8Array,
  unfiled?: Emergency,
): Promise<void> {
  const words = text.doctor.emergency;
  const [doctor, body] = [account.wallet.address, utf8ToBytes(reason)];
  if (!reason.trim()) throw new Error(words.noReason);
  if (body.length > MAX_REASON_BYTES) throw new Error(text.staff.entered.tooLong(words.reason));

  const hash = saltedHash(salt, body);
  if (unfiled && unfiled.reason_hash !== hash) throw new Error(words.otherReason);
  const find = async (): Promise<Emergency | undefined> =>
    (await account.chain.emergencies({ patient, doctor })).find(({ reason_hash }) => reason_hash === hash);

  await account.wallet.change(async () => {
    remember("sessionStorage", saltName(hash), hex.encode(salt));
    const filed = (await find()) ?? (await account.commit(requestEmergency(doctor, patient, hash)).then(find));
    if (!filed) throw new Error(words.notListed);

    const operation = { operation: "GIVE_REASON", patient, emergency_id: filed.id } as const;
    await account
      .at(filed.hospital_id)
      .write("PUT", `/patients/${patient}/emergency-reason`, operation, salt, body)
      .catch((error: unknown) => {
        const { message, details } = asFailure(error);
        throw new Failure(words.halfFiled(message), details);
      });
    remember("sessionStorage", saltName(hash));
  });
}
