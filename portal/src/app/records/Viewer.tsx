/** One document: its verified content, its versions, and the form for the next one. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Content } from "../content/Content";
import { Download } from "../content/media";
import { Upload } from "../doctor/Upload";
import type { Account } from "../net/account";
import { readVerified, type Verified } from "../net/documents";
import type { Anchor, Metadata } from "../net/types";
import { Load } from "../ui/async";
import { Heading } from "../ui/parts";
import { when } from "../ui/words";

interface Props {
  account: Account;
  id: string;
  canRead: boolean;
  /** The categories to offer for a new version, if the reader may write one. */
  updateIn?: string[];
  onClose: () => void;
}

function Version({ account, anchor, verified }: { account: Account; anchor: Anchor; verified: Verified }): VNode {
  const { metadata, content, offline } = verified;
  return (
    <>
      <div class="row spread">
        <Heading>{metadata.title || metadata.filename || anchor.document_id}</Heading>
        <Download content={content} name={metadata.filename || anchor.document_id} />
      </div>
      <p class="quiet">
        {anchor.document_id}, version {anchor.version} · {metadata.category ?? "general"} ·{" "}
        {account.name(anchor.author)} · {when(anchor.anchored_at)}
      </p>
      <p class="notice good">
        Verified in this browser: the content and its details match the anchor in block {anchor.height}.
        {offline && " The hospital served it while cut off from the chain."}
      </p>
      <Content document={verified} />
    </>
  );
}

export function Viewer({ account, id, canRead, updateIn, onClose }: Props): VNode {
  const [chosen, choose] = useState<string | undefined>(undefined);
  const [latest, setLatest] = useState<Metadata | undefined>(undefined);
  return (
    <>
      <p>
        <button onClick={onClose}>Back to documents</button>
      </p>
      <Load from={() => Promise.all([account.chain.document(id), account.chain.versions(id)])}>
        {([head, versions], reload) => {
          const anchor = versions.find(({ version }) => version === (chosen ?? head.latest_version));
          async function read(anchor: Anchor): Promise<Verified> {
            const verified = await readVerified(account, head, anchor);
            if (anchor.version === head.latest_version) setLatest(verified.metadata);
            return verified;
          }
          return (
            <>
              <article class="card">
                {anchor && anchor.version !== head.latest_version && (
                  <p class="notice warn">This is an earlier version. The latest is version {head.latest_version}.</p>
                )}
                {anchor && canRead ? (
                  <Load key={anchor.version} from={() => read(anchor)}>
                    {(verified) => <Version account={account} anchor={anchor} verified={verified} />}
                  </Load>
                ) : (
                  <p class="empty">You may update {id}, but not read it.</p>
                )}
              </article>
              <section class="card">
                <h2>Version history</h2>
                <ol class="list">
                  {versions.toReversed().map(({ version, author, anchored_at }) => (
                    <li key={version}>
                      <div>
                        <button
                          class="link"
                          onClick={() => {
                            choose(version);
                          }}
                        >
                          Version {version}
                        </button>
                        <p class="quiet">
                          {when(anchored_at)} · {account.name(author)}
                        </p>
                      </div>
                      {version === anchor?.version && canRead && <span class="tag">Shown</span>}
                    </li>
                  ))}
                </ol>
              </section>
              {updateIn && (
                <section class="card">
                  <h2>Add a new version</h2>
                  <Upload
                    account={account}
                    patient={head.patient}
                    hospital={head.hospital_id}
                    categories={updateIn}
                    earlier={head}
                    inherited={latest}
                    onStored={() => {
                      choose(undefined);
                      reload();
                    }}
                  />
                </section>
              )}
            </>
          );
        }}
      </Load>
    </>
  );
}
