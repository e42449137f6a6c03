/** Gives a record to the sign-in that made a token for it. `account` holds the key that controls it now. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { codeOf } from "../../client/code";
import { consentingKey, parseConsentToken, type KeyConsent } from "../../client/consent";
import type { Account } from "../net/account";
import { changeKey } from "../net/messages";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Heading, Input } from "../ui/parts";
import { AccountCode } from "../ui/Qr";
import { Scan } from "../ui/Scan";

interface Props {
  account: Account;
  patient: string;
}

interface Taker {
  consent: KeyConsent;
  address: string;
}

function takerOf(token: string, { account, patient }: Props): Taker {
  const consent = parseConsentToken(token);
  if (!consent) throw new Error(text.family.handOver.notToken);

  const address = consentingKey(consent, account.chain.id, patient);
  if (!address) throw new Error(text.family.handOver.otherRecord);
  return { consent, address };
}

function Decision({ account, patient, taker, onCancel }: Props & { taker: Taker; onCancel: () => void }): VNode {
  const [isDone, setDone] = useState(false);
  const { run, outcome } = useAction();
  const { handOver } = text.family;
  const submit = run(async () => {
    // An earlier try may have gone through unconfirmed.
    if ((await account.chain.patientOf(taker.address)) !== patient)
      await account.commit(changeKey(patient, taker.consent));
    setDone(true);
    return undefined;
  });

  if (isDone)
    return (
      <div>
        <Heading>{handOver.doneTitle}</Heading>
        <p>{handOver.done}</p>
      </div>
    );

  return (
    <>
      <Heading>{handOver.compare}</Heading>
      <p class="account-code" translate={false}>
        {codeOf(taker.address)}
      </p>
      <p class="notice warn">{handOver.effect}</p>
      <div class="row">
        <button class="danger" onClick={submit}>
          {handOver.submit}
        </button>
        <button onClick={onCancel}>{text.common.cancel}</button>
      </div>
      {outcome}
    </>
  );
}

export function HandOver(props: Props): VNode {
  const [token, setToken] = useState("");
  const [taker, setTaker] = useState<Taker | undefined>(undefined);
  const { run, outcome } = useAction();
  const { handOver } = text.family;
  if (taker)
    return (
      <Decision
        {...props}
        taker={taker}
        onCancel={() => {
          setTaker(undefined);
        }}
      />
    );

  const submit = run(async () => {
    setTaker(await Promise.resolve(takerOf(token, props)));
    return undefined;
  });
  return (
    <form onSubmit={submit}>
      <p>{handOver.first}</p>
      <AccountCode address={props.patient} label={handOver.qr} />
      <p>{handOver.second}</p>
      <Input label={handOver.token} value={token} onChange={setToken} required verbatim />
      <Scan
        onRead={(content) => {
          setTaker(takerOf(content, props));
        }}
      />
      <button class="primary">{handOver.next}</button>
      {outcome}
    </form>
  );
}
