/** A document's versions, newest first. The chain says which exist, and the hospital adds their marks. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import type { Described } from "../net/documents";
import type { Anchor } from "../net/types";
import { Who } from "../ui/Who";
import { when } from "../ui/words";
import { Marks } from "./Marks";

interface Props {
  account: Account;
  versions: Anchor[];
  described: Described;
  failure?: string;
  shown?: string;
  onChoose: (version: string) => void;
}

export function History({ account, versions, described, failure, shown, onChoose }: Props): VNode {
  return (
    <section class="card">
      <h2>Version history</h2>
      {failure && <p class="notice warn">Marks such as Retracted may be missing here. {failure}</p>}
      <ol class="list">
        {versions.toReversed().map(({ version, author, anchored_at }) => (
          <li key={version}>
            <div>
              <button
                class="link"
                onClick={() => {
                  onChoose(version);
                }}
              >
                Version {version}
              </button>
              <p class="quiet">
                {when(anchored_at)} · <Who account={account} address={author} time={anchored_at} />
              </p>
            </div>
            <Marks status={described.get(version)?.status} metadata={described.get(version)?.metadata} />
            {version === shown && <span class="tag">Shown</span>}
          </li>
        ))}
      </ol>
    </section>
  );
}
