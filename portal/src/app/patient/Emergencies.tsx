/** The emergency requests about a patient: their reasons, and ending them. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { hex } from "@scure/base";
import type { VNode } from "preact";
import { saltedHash } from "../../client/digest";
import type { Account } from "../net/account";
import { isOpen, standing } from "../net/emergency";
import { now } from "../net/hospital";
import { endEmergency } from "../net/messages";
import type { Block, Emergency, Mode } from "../net/types";
import { Load, useAction } from "../ui/async";
import { Confirm, Fold } from "../ui/parts";
import { Who } from "../ui/Who";
import { when } from "../ui/words";

async function readReason(account: Account, { id, patient, hospital_id, reason_hash }: Emergency): Promise<string> {
  const response = await account
    .at(hospital_id)
    .read(`/patients/${patient}/emergency-reason`, { operation: "READ_REASON", patient, emergency_id: id });
  const { reason, salt } = (await response.json()) as { reason: string; salt: string };
  if (saltedHash(hex.decode(salt), utf8ToBytes(reason)) !== reason_hash)
    throw new Error("The hospital's text is not the reason that the doctor put on the chain.");
  return reason;
}

export function Emergencies({
  account,
  emergencies,
  mode,
  blocks,
  onChange,
}: {
  account: Account;
  emergencies: Emergency[];
  mode: Mode;
  blocks: Block[];
  onChange: () => void;
}): VNode {
  const { run, outcome } = useAction();
  return (
    <section class="card">
      <h2>Emergency requests</h2>
      <ul class="list">
        {emergencies
          .toSorted((a, b) => Number(b.id) - Number(a.id))
          .map((emergency) => {
            const isBlocked = blocks.some(({ doctor }) => doctor === emergency.doctor);
            const state = standing(emergency, mode, now(), isBlocked);
            const open = isOpen(state);
            return (
              <li key={emergency.id} class={open ? "warn" : undefined}>
                <div>
                  <Who account={account} address={emergency.doctor} time={emergency.filed_at} strong />
                  <p>
                    Asked {when(emergency.filed_at)}: {state}
                    {state === "in force" && ` until ${when(emergency.expires_at)}`}
                  </p>
                  <Fold title="The doctor's reason">
                    <Load from={() => readReason(account, emergency)}>{(text) => <p>{text}</p>}</Load>
                  </Fold>
                </div>
                {open && (
                  <Confirm
                    label="End emergency"
                    onConfirm={run(() =>
                      account
                        .commit(endEmergency(emergency.patient, emergency.id))
                        .then(onChange)
                        .then(() => "The emergency is ended."),
                    )}
                  />
                )}
              </li>
            );
          })}
      </ul>
      {outcome}
    </section>
  );
}
