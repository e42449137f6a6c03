/** The one form that enrols a patient, and makes the request that they are then shown. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Account } from "../net/account";
import type { Asking } from "../net/asking";
import { patientFrom } from "../staff/entered";
import { hospitalsFor } from "../staff/request";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Check, Heading } from "../ui/parts";
import { CodeField } from "../ui/Scan";
import { askingOf, identityOf, type Draft } from "./draft";
import { Clash, enrol, type Enrolled } from "./enrol";
import { AccessFields, PersonFields } from "./fields";

interface Props {
  account: Account;
  hospital: string;
  draft: Draft;
  onChange: (change: Partial<Draft>) => void;
  onClear: () => void;
  onEnrolled: (enrolled: Enrolled, asking?: Asking) => void;
}

export function EnrolForm({ account, hospital, draft, onChange, onClear, onEnrolled }: Props): VNode {
  const words = text.staff.desk;
  const [met, setMet] = useState<{ draft: Draft; needs: Clash["needs"]; isMeant: boolean } | undefined>(undefined);
  const { run, outcome } = useAction();
  // Leave to overwrite holds only for the very form that was refused.
  const clash = met?.draft === draft ? met : undefined;

  async function submit(): Promise<undefined> {
    const identity = identityOf(draft);
    const { address: patient } = await patientFrom(account.chain, draft.code);
    const asking = askingOf(draft, hospital, await hospitalsFor(account, patient, hospital));

    try {
      onEnrolled(await enrol(account, hospital, patient, identity, clash?.isMeant ? clash.needs : "details"), asking);
    } catch (error) {
      if (error instanceof Clash) setMet({ draft, needs: error.needs, isMeant: false });
      throw error;
    }
  }

  return (
    <form class="card" onSubmit={run(submit)}>
      <Heading>{words.title}</Heading>
      <p class="quiet">{words.checkWho}</p>
      <CodeField
        label={text.staff.patientCode}
        value={draft.code}
        onChange={(code) => {
          onChange({ code });
        }}
      />
      <PersonFields draft={draft} onChange={onChange} />
      <h3>{words.askFor}</h3>
      <AccessFields
        account={account}
        hospital={hospital}
        labels={{ recovery: words.askRecovery, gateways: words.askGateways }}
        draft={draft}
        onChange={onChange}
      />
      {outcome}
      {clash && (
        <Check
          label={words.onPurpose[clash.needs]}
          value={clash.isMeant}
          onChange={(isMeant) => {
            setMet({ ...clash, isMeant });
          }}
        />
      )}
      <div class="row actions">
        <button class="primary">{words.submit}</button>
        <button type="button" onClick={onClear}>
          {words.clear}
        </button>
      </div>
    </form>
  );
}
