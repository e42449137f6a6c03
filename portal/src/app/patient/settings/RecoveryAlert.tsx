/** A recovery that is under way. Unless it is stopped, the present key loses the record. */

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { now } from "../../net/hospital";
import { vetoRecovery } from "../../net/messages";
import type { PatientState } from "../../net/types";
import { text } from "../../text";
import { when } from "../../ui/words";
import { useChanges } from "../parts/changes";
import type { PatientProps } from "../state/props";

type Recovery = PatientState["recovery"];

function Alert({
  account,
  patient,
  recovery,
  onChange,
}: PatientProps & { recovery: Recovery; onChange: () => void }): VNode {
  const words = text.patient.recovery;
  const { send, outcome } = useChanges(account, onChange);

  return (
    <div class="unprinted">
      {recovery && (
        <div class="notice bad banner" role="alert">
          <strong>{words.underWay(account.hospitalName(recovery.hospital_id))}</strong>
          <p>
            {Number(recovery.ready_at) > now()
              ? words.from(when(recovery.ready_at))
              : words.due(when(recovery.ready_at))}
          </p>
          <p>{account.isDelegate ? text.patient.asDelegate.cannotVeto : words.advice}</p>
          {!account.isDelegate && (
            <button type="button" class="danger" onClick={send(() => [vetoRecovery(patient)], words.vetoed)}>
              {words.veto}
            </button>
          )}
        </div>
      )}
      {outcome}
    </div>
  );
}

/** It looks again whenever `occasion` changes, and then forgets what it last said. */
export function RecoveryAlert({ occasion, ...props }: PatientProps & { occasion: string }): VNode {
  const [recovery, setRecovery] = useState<Recovery>(undefined);

  function look(): void {
    props.account.chain.patient(props.patient).then(
      (state) => {
        setRecovery(state?.recovery);
      },
      // If the chain does not answer, the page below says so.
      () => undefined,
    );
  }
  useEffect(look, [occasion]);

  return <Alert key={occasion} {...props} recovery={recovery} onChange={look} />;
}
