import type { VNode } from "preact";
import type { Account } from "../net/account";
import { text } from "../text";
import { Address } from "../ui/Who";

/** By name only if the user has met it already, since to ask for one is a line in the patient's log. */
export function PatientName({ account, patient }: { account: Account; patient: string }): VNode {
  return (
    <p>
      <strong>
        <bdi>{account.seenAs.get(patient) ?? text.staff.patient}</bdi>
      </strong>{" "}
      <Address address={patient} />
    </p>
  );
}
