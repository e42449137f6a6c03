/** What only the patient's own key may change. */

import type { VNode } from "preact";
import { setEmergencyPolicy } from "../net/messages";
import { text } from "../text";
import { Load } from "../ui/async";
import type { Place } from "../ui/place";
import { PolicyForm } from "./PolicyForm";
import { Delegates } from "./settings/Delegates";
import { Notices } from "./settings/Notices";
import { Recovery } from "./settings/Recovery";
import { WhereKept } from "./settings/WhereKept";
import type { PatientProps } from "./state/props";
import { loadState, usualHospital } from "./state/record";

interface Props extends PatientProps {
  /** The place of the record's own pages. */
  record: Place;
  onRecoveryChange: () => void;
}

export function Settings({ record, onRecoveryChange, ...props }: Props): VNode {
  const { account, patient } = props;
  return (
    <Load from={() => Promise.all([loadState(account, patient), account.chain.policy(patient)])}>
      {([state, policy], reload) => (
        <>
          <Delegates {...props} />
          <Recovery
            {...props}
            state={state}
            onChange={() => {
              reload();
              onRecoveryChange();
            }}
          />
          <section class="card">
            <h2>{text.patient.policy.title}</h2>
            <PolicyForm
              initial={policy}
              submit={text.patient.policy.save}
              onSubmit={(chosen) => account.commit(setEmergencyPolicy(patient, chosen))}
            />
          </section>
          <Notices {...props} usual={usualHospital(account, state)} />
          <WhereKept {...props} record={record} />
        </>
      )}
    </Load>
  );
}
