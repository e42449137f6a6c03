/** Who asked about whom and when, and why. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { readReason } from "../net/emergency";
import type { Emergency } from "../net/types";
import { text } from "../text";
import { Load } from "../ui/async";
import { Address, Who } from "../ui/Who";
import { when } from "../ui/words";

interface Props {
  account: Account;
  emergency: Emergency;
}

/** Each is read once for a sign-in, since a reading is a line in the patient's log. */
const REASONS = new WeakMap<Account, Map<string, Promise<string>>>();

function reasonOnce({ account, emergency }: Props): Promise<string> {
  const known = REASONS.get(account) ?? new Map<string, Promise<string>>();
  REASONS.set(account, known);

  const reason = known.get(emergency.id) ?? readReason(account, emergency);
  known.set(emergency.id, reason);
  reason.catch(() => known.delete(emergency.id));
  return reason;
}

export function Reason(props: Props): VNode {
  return (
    <Load from={() => reasonOnce(props)}>
      {(reason) => (
        <>
          <blockquote dir="auto">{reason}</blockquote>
          <p class="quiet">{text.staff.arbiter.checked}</p>
        </>
      )}
    </Load>
  );
}

export function Request({ account, emergency: { id, doctor, patient, filed_at } }: Props): VNode {
  return (
    <>
      <p>
        <Who account={account} address={doctor} time={filed_at} strong />
      </p>
      <p class="quiet">
        {text.staff.arbiter.asked(id, when(filed_at))} · {text.staff.patient} <Address address={patient} />
      </p>
    </>
  );
}
