/** Lets an author retract their own document, with no grant. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { Failure } from "../net/failure";
import { now } from "../net/hospital";
import type { Anchor, DocumentHead } from "../net/types";
import { text } from "../text";
import { Load } from "../ui/async";
import { needsUpgrade } from "../ui/words";
import type { Protection } from "./parts/inheritance";
import { RetractForm } from "./RetractForm";

interface Props {
  account: Account;
  head: DocumentHead;
  onRetracted: () => void;
}

/** Whether this doctor wrote both its first version and its newest. */
export function isOwnWork(account: Account, { author }: DocumentHead, latest?: Anchor): boolean {
  const { address } = account.wallet;
  return author === address && latest?.author === address && account.doctor(address) !== undefined;
}

/**
 * What the retraction must keep, or nothing if it is retracted already. The chain is asked first, since a hospital's
 * refusal is a line in the patient's log.
 */
async function readProtection(account: Account, head: DocumentHead): Promise<Protection | undefined> {
  const { decision, reason } = await account.chain.mayRetract(account.wallet.address, head, now());
  if (decision !== "DECISION_ALLOWED") throw new Failure(text.records.retract.refused(head.id), reason);

  const response = await account
    .at(head.hospital_id)
    .read(`/documents/${head.id}/protection`, { operation: "READ_PROTECTION", document_id: head.id });
  const { category, restricted, retracted } = (await response.json()) as Protection & { retracted?: boolean };
  return retracted ? undefined : { category, restricted };
}

export function OwnRetraction({ account, head, onRetracted }: Props): VNode {
  if (!account.isUpgraded) return <p class="notice">{needsUpgrade(text.records.retract.needsUpgrade)}</p>;
  return (
    <Load key={head.latest_version} from={() => readProtection(account, head)}>
      {(kept) =>
        !kept ? (
          <p class="notice">{text.records.retract.already(head.id)}</p>
        ) : (
          <RetractForm
            account={account}
            head={head}
            categories={account.categories}
            kept={kept}
            onRetracted={onRetracted}
          />
        )
      }
    </Load>
  );
}
