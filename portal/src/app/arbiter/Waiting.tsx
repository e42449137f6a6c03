/** The requests that await a ruling. The list keeps itself up to date. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { decideEmergency } from "../net/messages";
import { useWatch } from "../staff/watch";
import { text } from "../text";
import { Problem, useAction } from "../ui/async";
import { Confirm, Heading, Paged } from "../ui/parts";
import { when } from "../ui/words";
import { loadCases, type Case } from "./docket";
import { Reason, Request } from "./Request";

const EVERY_MS = 5000;
/** Few, since each one's reason is read when it is shown. */
const FIRST_SHOWN = 10;

export interface Ruled {
  id: string;
  isApproved: boolean;
}

interface Props {
  account: Account;
  /** On this page, the latest first. */
  ruled: Ruled[];
  onRuled: (ruled: Ruled) => void;
}

function Row({ account, one, onRuled }: Omit<Props, "ruled"> & { one: Case }): VNode {
  const words = text.staff.arbiter;
  const { run, outcome } = useAction();
  const rule = (isApproved: boolean): ((event: Event) => void) =>
    run(async () => {
      await account.commit(decideEmergency(account.wallet.address, one.id, isApproved));
      onRuled({ id: one.id, isApproved });
      return undefined;
    });

  return (
    <li>
      <div>
        <span class={one.urgency === "blocking" ? "tag bad" : one.urgency === "reading" ? "tag warn" : "tag"}>
          {words.urgencies[one.urgency]}
        </span>
        <Request account={account} emergency={one} />
        <Reason account={account} emergency={one} />
        <p>{one.urgency === "reading" ? words.readsUntil(when(one.expires_at)) : words.effects[one.urgency]}</p>
        <div class="row actions">
          <Confirm label={words.approve} onConfirm={rule(true)} />
          <Confirm label={words.refuse} onConfirm={rule(false)} />
        </div>
        {outcome}
      </div>
    </li>
  );
}

export function Waiting({ account, ruled, onRuled }: Props): VNode {
  const words = text.staff.arbiter;
  const [{ value, failure }] = useWatch(() => loadCases(account), { everyMs: EVERY_MS });
  const cases = value?.filter(({ id }) => ruled.every((one) => one.id !== id));
  const [latest] = ruled;

  return (
    <section class="card">
      <Heading key={ruled.length}>{words.title}</Heading>
      <div role="status">
        {latest && (
          <p class="notice good">{latest.isApproved ? words.approved(latest.id) : words.refused(latest.id)}</p>
        )}
        <p class="quiet">{cases ? words.count(cases.length) : !failure && text.common.loading}</p>
      </div>
      {failure && <Problem error={failure.error}>{words.outOfDate}</Problem>}
      <Paged items={cases ?? []} first={FIRST_SHOWN}>
        {(shown) => (
          <ol class="list">
            {shown.map((one) => (
              <Row key={one.id} account={account} one={one} onRuled={onRuled} />
            ))}
          </ol>
        )}
      </Paged>
    </section>
  );
}
