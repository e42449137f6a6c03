/** This sign-in agrees to control a record. Its token goes to whoever can hand the record over. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { codeOf } from "../../client/code";
import { consentToken, signConsent } from "../../client/consent";
import { freeKeys, reserveKey } from "../family/children";
import type { Account } from "../net/account";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Check, Heading } from "../ui/parts";
import { go } from "../ui/place";
import { Qr } from "../ui/Qr";
import { CodeField, requireAddress } from "../ui/Scan";
import { when } from "../ui/words";
import type { Wallet } from "../wallet/wallet";

interface Offer {
  patient: string;
  /** The address of the key that would control it. */
  key: string;
  token: string;
}

async function keyToOffer({ chain, wallet }: Account, patient: string, isForChild: boolean): Promise<Wallet> {
  if (!isForChild) {
    if (await chain.patientOf(wallet.address)) throw new Error(text.signin.takeOver.hasRecord);
    return wallet;
  }

  const key = reserveKey(await freeKeys(chain, wallet), patient);
  if (!key) throw new Error(text.family.full);
  return key;
}

async function offerFor(account: Account, patient: string, isForChild: boolean): Promise<Offer> {
  if (!(await account.chain.patient(patient))) throw new Error(text.signin.takeOver.noRecord);

  const key = await keyToOffer(account, patient, isForChild);
  const consent = await key.change(() => signConsent(key, account.chain.id, patient));
  return { patient, key: key.address, token: consentToken(consent) };
}

function Token({ account, offer: { patient, key, token } }: { account: Account; offer: Offer }): VNode {
  const { run, outcome } = useAction();
  const { takeOver } = text.signin;

  const copy = run(async () => {
    await navigator.clipboard.writeText(token);
    return takeOver.copied;
  });
  const open = run(async () => {
    const { controller, recovery } = (await account.chain.patient(patient)) ?? {};
    if (recovery?.new_controller === key) return takeOver.waiting(when(recovery.ready_at));
    if (controller !== key) throw new Error(takeOver.notYet);
    go(`#/record/${patient}`);
    return undefined;
  });

  return (
    <section class="card">
      <Heading>{takeOver.tokenTitle}</Heading>
      <p>{takeOver.tokenIntro}</p>
      <Qr content={token} label={takeOver.qr} />
      <code class="command" translate={false}>
        {token}
      </code>
      <p>{takeOver.compare}</p>
      <p class="account-code" translate={false}>
        {codeOf(key)}
      </p>
      <div class="row">
        <button class="primary" onClick={open}>
          {takeOver.open}
        </button>
        {"clipboard" in navigator && <button onClick={copy}>{takeOver.copy}</button>}
      </div>
      {outcome}
    </section>
  );
}

export function TakeOver({ account }: { account: Account }): VNode {
  const [typed, setTyped] = useState("");
  const [isForChild, setForChild] = useState(false);
  const [offer, setOffer] = useState<Offer | undefined>(undefined);
  const { run, outcome } = useAction();
  const { takeOver } = text.signin;
  if (offer) return <Token account={account} offer={offer} />;

  const submit = run(async () => {
    setOffer(await offerFor(account, requireAddress(typed), isForChild));
    return undefined;
  });
  return (
    <form class="card" onSubmit={submit}>
      <Heading>{takeOver.title}</Heading>
      <p>{takeOver.intro}</p>
      <CodeField label={takeOver.code} value={typed} onChange={setTyped} />
      {account.wallet.child && <Check label={takeOver.forChild} value={isForChild} onChange={setForChild} />}
      <p>
        <button class="primary">{takeOver.submit}</button>
      </p>
      {outcome}
    </form>
  );
}
