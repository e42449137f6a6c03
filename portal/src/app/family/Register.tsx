/** Makes the record of an account's key, with its emergency policy, and goes on to its code. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { registerPatient, setEmergencyPolicy } from "../net/messages";
import type { Policy } from "../net/types";
import { PolicyForm } from "../patient/PolicyForm";

export function Register({ account, submit }: { account: Account; submit: string }): VNode {
  const { address } = account.wallet;

  async function register(policy: Policy): Promise<void> {
    // An earlier try may have gone through unconfirmed.
    const first = (await account.chain.patientOf(address)) === address ? [] : [registerPatient(address)];
    await account.commit(...first, setEmergencyPolicy(address, policy));
    location.replace(`#/record/${address}/code`);
  }

  return (
    <PolicyForm initial={{ mode: "MODE_ARBITER", allow_without_notice: false }} submit={submit} onSubmit={register} />
  );
}
