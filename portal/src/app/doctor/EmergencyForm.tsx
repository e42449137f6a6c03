/** Asks for emergency access: the reason's hash goes on the chain, and its text to the doctor's hospital. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { randomSalt, saltedHash } from "../../client/digest";
import type { Account } from "../net/account";
import { requestEmergency } from "../net/messages";
import type { Emergency } from "../net/types";
import { reason, useAction } from "../ui/async";
import { Input } from "../ui/parts";

const MAX_REASON_BYTES = 4096;

interface Props {
  account: Account;
  /** One whom the doctor has just found. Each new choice is a new object. */
  chosen?: { patient: string };
  onFiled: () => void;
}

export function EmergencyForm({ account, chosen, onFiled }: Props): VNode {
  const form = useRef<HTMLFormElement>(null);
  const [patient, setPatient] = useState("");
  const [text, setText] = useState("");
  const { run, outcome } = useAction();
  // Kept while the form is unchanged, so that a second try finds the request that is already on the chain.
  const salt = useMemo(randomSalt, [patient, text]);
  const seenAs = account.seenAs.get(patient.trim());

  useEffect(() => {
    if (!chosen) return;
    setPatient(chosen.patient);
    // The reason is all that is left to give.
    form.current?.querySelectorAll("input")[1]?.focus();
  }, [chosen]);

  async function submit(): Promise<string> {
    const [doctor, body] = [account.wallet.address, utf8ToBytes(text)];
    if (!text.trim() || body.length > MAX_REASON_BYTES)
      throw new Error(`Give a reason of at most ${MAX_REASON_BYTES} bytes.`);
    const hash = saltedHash(salt, body);
    const find = async (): Promise<Emergency | undefined> =>
      (await account.chain.emergencies({ doctor })).find(({ reason_hash }) => reason_hash === hash);
    const filed = (await find()) ?? (await account.commit(requestEmergency(doctor, patient.trim(), hash)).then(find));
    if (!filed) throw new Error("The chain does not list the request yet. Try again.");
    onFiled();
    await account
      .at(filed.hospital_id)
      .write(
        "PUT",
        `/patients/${filed.patient}/emergency-reason`,
        { operation: "GIVE_REASON", patient: filed.patient, emergency_id: filed.id },
        salt,
        body,
      )
      .catch((error: unknown) => {
        throw new Error(
          `The request is on the chain, but its reason is not filed: send this form again, unchanged. ${reason(error)}`,
        );
      });
    setPatient("");
    setText("");
    return `Emergency request ${filed.id} and its reason are filed.`;
  }

  return (
    <form ref={form} class="card" onSubmit={run(submit)}>
      <h2>Request emergency access</h2>
      <p class="quiet">
        For a patient who cannot give consent. The patient and an arbiter will see your request and its reason.
      </p>
      <Input label="Patient ID" required value={patient} onChange={setPatient} />
      {seenAs && (
        <p>
          For <strong>{seenAs}</strong>
        </p>
      )}
      <Input label="Reason" required value={text} onChange={setText} />
      <button>Request emergency access</button>
      {outcome}
    </form>
  );
}
