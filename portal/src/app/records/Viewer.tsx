/** One document: its verified content, its versions, and the forms for the next one. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Account } from "../net/account";
import { readHistory, readVerified, type Described, type Verified } from "../net/documents";
import type { Anchor, DocumentHead, Metadata } from "../net/types";
import { Load, reason } from "../ui/async";
import { Fold } from "../ui/parts";
import { History } from "./History";
import { inheritance } from "./inheritance";
import { isOwnWork, OwnRetraction } from "./OwnRetraction";
import { RetractForm } from "./RetractForm";
import { Upload } from "./Upload";
import { Version, Withheld } from "./Version";

interface Props {
  account: Account;
  id: string;
  /** The one to open first, if not the latest. */
  version?: string;
  canRead: boolean;
  /** The categories to offer for a new version, if the reader may write one. */
  updateIn?: string[];
  /** What closing leads back to. */
  from: string;
  onClose: () => void;
}

interface Loaded {
  head: DocumentHead;
  versions: Anchor[];
  described: Described;
  /** Why the hospital described no version. */
  failure?: string;
}

async function load({ account, id, canRead }: Props): Promise<Loaded> {
  const [head, versions] = await Promise.all([account.chain.document(id), account.chain.versions(id)]);
  const bare: Loaded = { head, versions, described: new Map() };
  try {
    return canRead ? { ...bare, described: await readHistory(account, head) } : bare;
  } catch (error) {
    return { ...bare, failure: reason(error) };
  }
}

export function Viewer(props: Props): VNode {
  const { account, id, canRead, updateIn, from, onClose } = props;
  const [chosen, choose] = useState(props.version);
  const [signed, setSigned] = useState<Record<string, Metadata>>({});
  return (
    <>
      <p>
        <button onClick={onClose}>Back to {from}</button>
      </p>
      <Load from={() => load(props)}>
        {({ head, versions, described, failure }, reload) => {
          const anchor = versions.find(({ version }) => version === (chosen ?? head.latest_version));
          const listed = anchor && described.get(anchor.version);
          const inherited = inheritance(head, described, signed[head.latest_version]);
          async function read(anchor: Anchor): Promise<Verified> {
            const verified = await readVerified(account, head, anchor);
            setSigned((others) => ({ ...others, [anchor.version]: verified.metadata }));
            return verified;
          }
          function showLatest(): void {
            choose(undefined);
            reload();
          }
          return (
            <>
              <article class="card">
                {anchor && anchor.version !== head.latest_version && (
                  <p class="notice warn">This is an earlier version. The latest is version {head.latest_version}.</p>
                )}
                {!anchor || !canRead ? (
                  <p class="empty">You may update {id}, but not read it.</p>
                ) : listed?.status === "retracted" && !listed.metadata ? (
                  // Asking would only put a refusal into the patient's log.
                  <Withheld key={anchor.version} anchor={anchor} />
                ) : (
                  <Load key={anchor.version} from={() => read(anchor)}>
                    {(verified) => <Version account={account} anchor={anchor} verified={verified} listed={listed} />}
                  </Load>
                )}
              </article>
              <History
                account={account}
                versions={versions}
                described={described}
                failure={failure}
                shown={canRead ? anchor?.version : undefined}
                onChoose={choose}
              />
              {updateIn && (
                <section class="card">
                  <h2>Add a new version</h2>
                  <Upload
                    account={account}
                    patient={head.patient}
                    hospital={head.hospital_id}
                    categories={updateIn}
                    earlier={head}
                    inherited={inherited}
                    onStored={showLatest}
                  />
                </section>
              )}
              {updateIn && !inherited.isRetracted && (
                <RetractForm
                  account={account}
                  head={head}
                  categories={updateIn}
                  kept={inherited.protection}
                  onRetracted={showLatest}
                />
              )}
              {!updateIn && !inherited.isRetracted && isOwnWork(account, head, versions.at(-1)) && (
                <Fold title="You wrote this. Is it wrong?">
                  <OwnRetraction account={account} head={head} onRetracted={showLatest} />
                </Fold>
              )}
            </>
          );
        }}
      </Load>
    </>
  );
}
