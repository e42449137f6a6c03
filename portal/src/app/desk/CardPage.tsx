/** Makes a card for someone with no device, shows it to be printed, and then forgets it. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Card } from "../card/Card";
import { Named } from "../identity/Banner";
import type { Account } from "../net/account";
import type { Mode } from "../net/types";
import { text } from "../text";
import { Problem, useAction } from "../ui/async";
import { Check, Heading } from "../ui/parts";
import { newPhrase } from "../wallet/phrase";
import { grantUnderCard, isEnrolled, registerAndEnrol, requireSamePerson } from "./card";
import { CardForm } from "./CardForm";
import type { Draft } from "./draft";
import type { Enrolled } from "./enrol";
import { dropCard, inTurn, keepCard, unfinishedCard, type Making } from "./unfinished";

interface PrintProps {
  account: Account;
  making: Making;
  enrolled: Enrolled;
  onGrant: () => Promise<undefined>;
  onDone: () => void;
}

function ToPrint({ account, making, enrolled, onGrant, onDone }: PrintProps): VNode {
  const words = text.staff.card;
  const [isPrinted, setPrinted] = useState(false);
  const [granting, finishing] = [useAction(), useAction()];

  function finish(): Promise<undefined> {
    if (!isPrinted) return Promise.reject(new Error(words.printFirst));
    onDone();
    return Promise.resolve(undefined);
  }

  return (
    <section class="card">
      <Heading>{words.print}</Heading>
      <Named identity={enrolled.identity} />
      {making.grantFailure && (
        <>
          <p class="notice warn">{words.notGranted}</p>
          <Problem error={making.grantFailure.error}>
            <button onClick={granting.run(onGrant)}>
              {granting.busy ? text.common.working : text.common.tryAgain}
            </button>
          </Problem>
        </>
      )}
      <p>{words.onlyCopy}</p>
      <Card phrase={making.phrase} patient={enrolled.patient} home={account.settings.home} />
      <p class="notice">{words.changeLater}</p>
      <form onSubmit={finishing.run(finish)}>
        <Check label={words.printed} value={isPrinted} onChange={setPrinted} />
        {finishing.outcome}
        <p>
          <button class="primary">{words.finish}</button>
        </p>
      </form>
    </section>
  );
}

export function CardPage({
  account,
  hospital,
  address,
}: {
  account: Account;
  hospital: string;
  address: string;
}): VNode {
  const words = text.staff.card;
  const [making, setMaking] = useState(() => unfinishedCard(account));
  const [finished, setFinished] = useState(0);

  function keep(next: Making): Making {
    keepCard(account, next, address);
    setMaking(next);
    return next;
  }

  function drop(): void {
    dropCard(account);
    setMaking(undefined);
    setFinished(finished + 1);
  }

  /** The card is shown even if this fails, since the patient is enrolled by now. */
  async function grant(enrolled: Making): Promise<undefined> {
    const grantFailure = await grantUnderCard(account, enrolled).then(
      () => undefined,
      (error: unknown) => ({ error }),
    );
    if (unfinishedCard(account)?.phrase === enrolled.phrase) keep({ ...enrolled, grantFailure });
  }

  async function make(draft: Draft, mode: Mode): Promise<undefined> {
    const earlier = unfinishedCard(account);
    if (earlier) await requireSamePerson(account, earlier, draft);

    const begun = keep({ phrase: newPhrase(), hospital, ...earlier, draft, mode });
    return grant({ ...begun, enrolled: await registerAndEnrol(account, begun) });
  }

  async function giveUp(): Promise<undefined> {
    if (making && (await isEnrolled(account, making))) throw new Error(words.isEnrolled);
    drop();
  }

  if (making?.enrolled)
    return <ToPrint {...{ account, making }} enrolled={making.enrolled} onGrant={() => grant(making)} onDone={drop} />;
  return (
    <>
      <div role="status">{finished > 0 && !making && <p class="notice good">{words.forgotten}</p>}</div>
      <CardForm
        key={finished}
        account={account}
        hospital={making?.hospital ?? hospital}
        begun={making}
        onSubmit={(draft, mode) => account.wallet.change(() => inTurn(() => make(draft, mode)))}
        onGiveUp={() => inTurn(giveUp)}
      />
    </>
  );
}
