/** Those who act for the patient. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { now } from "../../net/hospital";
import { nameDelegate, POWERS } from "../../net/messages";
import type { Delegation } from "../../net/types";
import { text } from "../../text";
import { Load, useAction } from "../../ui/async";
import { Select } from "../../ui/parts";
import { CodeField, requireAddress } from "../../ui/Scan";
import { durationWords } from "../../ui/words";
import { useChanges } from "../parts/changes";
import { DelegateRows } from "../parts/DelegateRows";
import { loadDelegations } from "../state/powers";
import type { PatientProps } from "../state/props";

const HOURS = [24, 168, 720, 2160, 8760];

interface Props extends PatientProps {
  onChange: () => void;
}

function List({ delegations, onChange, ...props }: Props & { delegations: Delegation[] }): VNode {
  const { send, outcome } = useChanges(props.account, onChange);
  return (
    <>
      {outcome}
      <ul class="list">
        <DelegateRows {...props} delegations={delegations} send={send} />
      </ul>
    </>
  );
}

function Form({ account, patient, onChange }: Props): VNode {
  const [code, setCode] = useState("");
  const [hours, setHours] = useState("720");
  const { run, outcome } = useAction();
  const words = text.patient.delegates;

  async function name(): Promise<string> {
    const delegate = requireAddress(code);
    if (delegate === patient || delegate === account.wallet.address) throw new Error(words.notSelf);

    // Someone with a record shows that record's code, and after a change of key signs with another.
    const signer = (await account.chain.patient(delegate))?.controller ?? delegate;
    const until = now() + Number(hours) * 3600;
    await account.commit(...Object.values(POWERS).map((power) => nameDelegate(patient, signer, power, until)));

    setCode("");
    onChange();
    return words.named;
  }

  return (
    <form onSubmit={run(name)}>
      <CodeField label={words.code} value={code} onChange={setCode} />
      <Select
        label={words.duration}
        value={hours}
        onChange={setHours}
        options={HOURS.map((one) => [String(one), durationWords(one)])}
      />
      <button class="primary">{words.submit}</button>
      {outcome}
    </form>
  );
}

export function Delegates(props: PatientProps): VNode {
  const words = text.patient.delegates;
  return (
    <section class="card" aria-labelledby="delegates-title">
      <h2 id="delegates-title">{words.title}</h2>
      <p class="quiet">{words.explanation}</p>
      <Load from={() => loadDelegations(props.account, props.patient)}>
        {(delegations, reload) => (
          <>
            <List {...props} delegations={delegations} onChange={reload} />
            <Form {...props} onChange={reload} />
          </>
        )}
      </Load>
    </section>
  );
}
