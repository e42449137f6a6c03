/** A document's versions, newest first. The chain says which exist, and the hospital adds their marks. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { text } from "../text";
import { Link } from "../ui/place";
import { Who } from "../ui/Who";
import { when } from "../ui/words";
import { Marks } from "./Marks";
import type { Opened } from "./opened";
import { isByPatient } from "./reach";

interface Props {
  account: Account;
  opened: Opened;
  /** The document's. */
  address: string;
  shown?: string;
}

export function History({ account, opened: { head, versions, described, failure }, address, shown }: Props): VNode {
  const words = text.records.viewer;
  return (
    <section class="card">
      <h2>{words.history}</h2>
      {failure && <p class="notice warn">{words.historyFailed(failure)}</p>}
      <ol class="list">
        {versions.toReversed().map(({ version, author, anchored_at }) => {
          const { status, metadata } = described.get(version) ?? {};
          const isPatients = isByPatient(head, metadata);
          return (
            <li key={version}>
              <div>
                <Link to={`${address}/${version}`}>{words.versionNumber(version)}</Link>
                <p class="quiet">
                  {when(anchored_at)} ·{" "}
                  {isPatients ? text.records.thePatient : <Who account={account} address={author} time={anchored_at} />}
                </p>
              </div>
              <Marks status={status} metadata={metadata} isByPatient={isPatients} />
              {version === shown && <span class="tag">{words.shown}</span>}
            </li>
          );
        })}
      </ol>
    </section>
  );
}
