/** A list's row for each delegate. */

import type { VNode } from "preact";
import { groupedBy, type Some } from "../../chart/merge/order";
import { POWERS, removeDelegate } from "../../net/messages";
import type { Delegation } from "../../net/types";
import { text } from "../../text";
import { Address, Who } from "../../ui/Who";
import { when } from "../../ui/words";
import type { PatientProps } from "../state/props";
import type { Send } from "./changes";
import { Row } from "./Row";

export function DelegateRows({
  account,
  patient,
  delegations,
  send,
}: PatientProps & { delegations: Delegation[]; send: Send }): VNode {
  const words = text.patient.delegates;

  function row(held: Some<Delegation>): VNode {
    const [{ delegate }] = held;
    const granting = held.find(({ message_type }) => message_type === POWERS.grant);
    const can = !granting ? words.canRevoke : held.length > 1 ? words.canBoth : words.canGrant;
    const until = Math.max(...held.map(({ expires_at }) => Number(expires_at)));
    const remove = send(() => held.map((one) => removeDelegate(patient, delegate, one.message_type)), words.removed);
    const isKnown = delegate === account.wallet.address || account.doctor(delegate);

    return (
      <li key={delegate}>
        <Row act={!account.isDelegate && { label: text.patient.access.revoke, onClick: remove }}>
          <strong>{words.one}</strong>{" "}
          {isKnown ? <Who account={account} address={delegate} /> : <Address address={delegate} />}
          <p>{can}</p>
          <p class="quiet">{text.patient.access.until(when(until))}</p>
        </Row>
      </li>
    );
  }

  return <>{groupedBy(delegations, ({ delegate }) => [delegate]).map(row)}</>;
}
