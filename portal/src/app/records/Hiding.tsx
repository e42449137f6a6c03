/** Lets a patient keep a document from all but those who are given it by name. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { setHidden } from "../net/messages";
import type { DocumentHead } from "../net/types";
import { text } from "../text";
import { useAction } from "../ui/async";

interface Props {
  account: Account;
  head: DocumentHead;
  onChanged: () => void;
}

export function Hiding({ account, head: { id, patient, hidden }, onChanged }: Props): VNode {
  const words = text.records.hiding;
  const { run, outcome } = useAction();

  async function toggle(): Promise<string> {
    await account.commit(setHidden(patient, id, !hidden));
    onChanged();
    return hidden ? words.unhidden : words.hidden;
  }

  return (
    <section class="card unprinted">
      <h2>{words.title}</h2>
      <p>{hidden ? words.isHidden : words.offer}</p>
      <button onClick={run(toggle)}>{hidden ? words.unhide : words.hide}</button>
      {outcome}
    </section>
  );
}
