/** One record's recovery: the proposal of a new key, the wait for a veto, and its completion. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { consentingKey, parseConsentToken } from "../../client/consent";
import { Failure, Refusal } from "../net/failure";
import { now } from "../net/hospital";
import { completeRecovery, proposeRecovery } from "../net/messages";
import type { PatientState } from "../net/types";
import { PatientName } from "../staff/PatientName";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Check, Confirm, Fold, Heading, Input } from "../ui/parts";
import { Scan } from "../ui/Scan";
import { when } from "../ui/words";
import type { Office } from "./props";

type Props = Office & { patient: PatientState; onChanged: () => void };

function Proposal({ account, hospital, patient: { address }, onChanged }: Props): VNode {
  const words = text.staff.recovery;
  const [token, setToken] = useState("");
  const [isChecked, setChecked] = useState(false);
  const { run, outcome } = useAction();

  async function propose(): Promise<undefined> {
    const consent = parseConsentToken(token);
    if (!consent) throw new Error(words.badToken);
    if (!consentingKey(consent, account.chain.id, address)) throw new Error(words.othersToken);
    if (!isChecked) throw new Error(words.checkFirst);

    await account.commit(proposeRecovery(account.wallet.address, hospital, address, consent));
    onChanged();
  }

  return (
    <form onSubmit={run(propose)}>
      <p class="quiet">{words.howTo}</p>
      <Input label={words.token} required verbatim value={token} onChange={setToken} />
      <Scan onRead={setToken} />
      {!account.seenAs.has(address) && <p class="quiet">{words.nameless}</p>}
      <Check label={words.checked} value={isChecked} onChange={setChecked} />
      <p>
        <button class="primary">{words.propose}</button>
      </p>
      {outcome}
    </form>
  );
}

function UnderWay({ readyAt, onDone, ...props }: Props & { readyAt: string; onDone: () => void }): VNode {
  const { account, hospital, patient } = props;
  const words = text.staff.recovery;
  const { run, outcome } = useAction();
  const isReady = Number(readyAt) <= now();

  async function complete(): Promise<undefined> {
    await account
      .commit(completeRecovery(account.wallet.address, hospital, patient.address))
      .catch((error: unknown) => {
        throw error instanceof Refusal && error.code === "patient 6" ? new Failure(words.notYet, error.details) : error;
      });
    onDone();
  }

  return (
    <>
      <p class="notice">{isReady ? words.ready(when(readyAt)) : words.waiting(when(readyAt))}</p>
      <div class="row">
        {isReady && <Confirm label={words.complete} onConfirm={run(complete)} />}
        <button onClick={props.onChanged}>{text.common.refresh}</button>
      </div>
      {outcome}
      <Fold title={words.anotherKey}>
        <Proposal {...props} />
      </Fold>
    </>
  );
}

export function OneRecovery(props: Props): VNode {
  const { account, hospital, patient } = props;
  const words = text.staff.recovery;
  const { recovery, confirmations, recovery_hospitals } = patient;
  const [isDone, setDone] = useState(false);
  const onDone = (): void => {
    setDone(true);
  };

  function state(): VNode {
    if (isDone) return <p class="notice good">{words.done}</p>;
    if (!recovery_hospitals.includes(hospital)) return <p class="notice warn">{words.notAllowed}</p>;
    if (confirmations.every(({ hospital_id }) => hospital_id !== hospital))
      return <p class="notice warn">{words.notEnrolled}</p>;
    if (recovery?.hospital_id === hospital) return <UnderWay {...props} readyAt={recovery.ready_at} onDone={onDone} />;

    return (
      <>
        <p class={recovery ? "notice warn" : "notice"}>
          {recovery ? words.elsewhere(account.hospitalName(recovery.hospital_id)) : words.none}
        </p>
        <Proposal {...props} />
      </>
    );
  }

  return (
    <section key={isDone || recovery?.ready_at} class="card">
      <Heading>{words.title}</Heading>
      <PatientName account={account} patient={patient.address} />
      {state()}
    </section>
  );
}
