/** The emergency requests about a patient: their reasons, and ending them. */

import type { VNode } from "preact";
import { isOpen, readReason } from "../../net/emergency";
import { endEmergency } from "../../net/messages";
import { text } from "../../text";
import { Load } from "../../ui/async";
import { Fold } from "../../ui/parts";
import { Who } from "../../ui/Who";
import { when } from "../../ui/words";
import { useChanges, type Send } from "../parts/changes";
import { Row } from "../parts/Row";
import type { ConsentProps } from "../state/props";
import { blocking } from "./blocking";
import type { EmergencyRequest } from "./requests";

export function EmergencyRow(props: ConsentProps & { request: EmergencyRequest; send: Send }): VNode {
  const { account, patient, powers, request, send } = props;
  const { id, doctor, state, ruling, filed_at, expires_at } = request;
  const words = text.patient.emergencies;
  const [open, isInForce] = [isOpen(state), state === "in force"];
  const end = { label: words.end, onClick: send(() => [endEmergency(patient, id)], words.ended) };

  return (
    <li class={open ? "warn" : undefined}>
      <div>
        <Row act={open && blocking(props, send, doctor)}>
          <Who account={account} address={doctor} time={filed_at} strong />
        </Row>
        <Row act={open && powers.manage && end}>
          <p>{words.asked(when(filed_at), words.standing[state])}</p>
          {isInForce && <p>{words.until(when(expires_at))}</p>}
        </Row>
        {isInForce && ruling === "RULING_APPROVED" && <p>{words.approved}</p>}
        {open && !powers.manage && <p>{text.patient.asDelegate.cannotEnd}</p>}
        {powers.grant && (
          <Fold title={words.reason}>
            <Load from={() => readReason(account, request)}>{(reason) => <p>{reason}</p>}</Load>
          </Fold>
        )}
      </div>
    </li>
  );
}

/** Those that open nothing now. */
export function Emergencies({ requests, ...props }: ConsentProps & { requests: EmergencyRequest[] }): VNode {
  const { send, outcome } = useChanges(props.account, props.onChange);
  return (
    <section class="card" aria-labelledby="emergencies-title">
      <h2 id="emergencies-title">{text.patient.emergencies.title}</h2>
      {outcome}
      <ul class="list">
        {requests.map((request) => (
          <EmergencyRow key={request.id} {...props} request={request} send={send} />
        ))}
      </ul>
    </section>
  );
}
