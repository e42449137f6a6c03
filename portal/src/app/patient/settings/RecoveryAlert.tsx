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

/** It looks again whenever `occasion` changes. */
export function RecoveryAlert({ account, patient, occasion }: PatientProps & { occasion: string }): VNode {
  const [recovery, setRecovery] = useState<PatientState["recovery"]>(undefined);
  const words = text.patient.recovery;

  function look(): void {
    account.chain.patient(patient).then(
      (state) => {
        setRecovery(state?.recovery);
      },
      // If the chain does not answer, the page below says so.
      () => undefined,
    );
  }
  useEffect(look, [occasion]);
  const { send, outcome } = useChanges(account, look);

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
