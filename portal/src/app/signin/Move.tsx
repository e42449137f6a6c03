/** A change of key on one device: a new sign-in, its card, and only then the move. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { CardCheck } from "../card/CardCheck";
import { childrenOf } from "../family/children";
import type { Account } from "../net/account";
import { text } from "../text";
import { Load, useAction } from "../ui/async";
import { Fold, Heading } from "../ui/parts";
import { readPhrase } from "../wallet/phrase";
import { PhraseField } from "./CardEntry";
import { noteCardChecked } from "./checked";
import { hasRole } from "./Entrance";
import { moveRecords } from "./moving";
import { Protect } from "./Protect";
import type { Site } from "./site";
import { Elsewhere } from "./Start";
import { withCard, type Opened } from "./ways";

interface Props {
  site: Site;
  account: Account;
  patient?: string;
  onMoved: (next: Opened) => void;
}

/** For a move that was broken off. */
function Resume({ onOpen }: { onOpen: (next: Opened) => void }): VNode {
  const [typed, setTyped] = useState("");
  const { run, outcome } = useAction();
  const submit = run(async () => {
    onOpen(await withCard(readPhrase(typed)));
    return undefined;
  });

  return (
    <form onSubmit={submit}>
      <PhraseField value={typed} onChange={setTyped} />
      <button>{text.signin.move.useCard}</button>
      {outcome}
    </form>
  );
}

function LastStep({ account, next, onMoved }: Pick<Props, "account" | "onMoved"> & { next: Opened }): VNode {
  const { run, outcome } = useAction();
  const { move } = text.signin;
  const submit = run(async () => {
    await moveRecords(account, next.wallet);
    onMoved(next);
    return undefined;
  });

  return (
    <section class="card">
      <Heading>{move.lastTitle}</Heading>
      <p>{move.effect}</p>
      <p class="notice warn">{move.endsDelegations}</p>
      <p class="notice warn">{move.pseudonymsStay}</p>
      {!account.wallet.child && <p class="notice bad">{move.childrenStay}</p>}
      {hasRole(account) && <p class="notice warn">{move.roleStays}</p>}
      <button class="primary" onClick={submit}>
        {move.submit}
      </button>
      {outcome}
    </section>
  );
}

export function Move({ site, account, patient, onMoved }: Props): VNode {
  const [next, setNext] = useState<Opened | undefined>(undefined);
  const [isChecked, setChecked] = useState(false);
  const { move } = text.signin;

  if (next?.phrase && next.way?.kind !== "card" && !isChecked) {
    const pass = (): void => {
      noteCardChecked(next.wallet);
      setChecked(true);
    };
    return <CardCheck phrase={next.phrase} patient={patient ?? next.wallet.address} onChecked={pass} />;
  }
  if (next) return <LastStep account={account} next={next} onMoved={onMoved} />;

  const hasRecords = async (): Promise<boolean> =>
    patient !== undefined || (await childrenOf(account.chain, account.wallet)).length > 0;
  return (
    <section class="card">
      <Heading>{move.title}</Heading>
      <Load from={hasRecords}>
        {(has) => {
          if (!has) return <p>{move.nothing}</p>;
          if (site.keysAt !== "here") return <Elsewhere site={site} />;
          return (
            <>
              <p>{move.intro}</p>
              <Protect onOpen={setNext} />
              <Fold title={move.resume}>
                <Resume onOpen={setNext} />
              </Fold>
            </>
          );
        }}
      </Load>
    </section>
  );
}
