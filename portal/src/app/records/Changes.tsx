/** The forms that correct or retract a document, for whoever may. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { MAX_MIB, type Verified } from "../net/documents";
import { text } from "../text";
import { Fold } from "../ui/parts";
import { Link } from "../ui/place";
import { Filing } from "./filing/Filing";
import { useBatch } from "./filing/useBatch";
import type { Opened } from "./opened";
import { isOwnWork, OwnRetraction } from "./OwnRetraction";
import { inheritance } from "./parts/inheritance";
import { isByPatient, isOwner, type Reach } from "./reach";
import { RetractForm } from "./RetractForm";

interface Props {
  account: Account;
  reach?: Reach;
  opened: Opened;
  address: string;
  /** The latest version, if it has been read. */
  latest?: Verified;
  isEarlierShown: boolean;
  onChanged: () => void;
}

/** Not one with a mark that the next version would lose, since the same content would then look final. */
function presentFile(id: string, latest?: Verified): (() => File) | undefined {
  if (!latest) return undefined;
  const { retraction, superseded, doc_status, filename, content_type } = latest.metadata;
  if (retraction || superseded || (doc_status ?? "final") !== "final") return undefined;
  return () => new File([latest.content], filename || id, { type: content_type });
}

export function Changes({ account, reach, opened, address, latest, isEarlierShown, onChanged }: Props): VNode | null {
  const { head, versions, described, canUpdate } = opened;
  const batch = useBatch(address);
  const inherited = inheritance(head, described, latest?.metadata);
  const retraction = { account, head, kept: inherited.protection, onRetracted: onChanged };

  if (isByPatient(head, latest?.metadata ?? described.get(head.latest_version)?.metadata)) {
    if (!head.by_patient || !isOwner(account, reach) || versions.length > 1) return null;
    return (
      <Fold title={text.records.retract.added}>
        <RetractForm {...retraction} categories={account.categories} />
      </Fold>
    );
  }

  if (!reach) return null;
  if (!canUpdate) {
    if (inherited.isRetracted || !isOwnWork(account, head, versions.at(-1))) return null;
    return (
      <Fold title={text.records.retract.yours}>
        <OwnRetraction account={account} head={head} onRetracted={onChanged} />
      </Fold>
    );
  }

  // The next version takes its title, type and date from the latest.
  if (opened.canRead && isEarlierShown && !latest)
    return (
      <p class="unprinted">
        <Link to={address}>{text.records.viewer.toLatest}</Link>
      </p>
    );

  return (
    <div class="unprinted">
      <section class="card">
        <h2>{text.records.filing.versionTitle}</h2>
        <Filing
          batch={batch}
          destination={{ hospital: head.hospital_id, maxMib: MAX_MIB, earlier: head }}
          terms={{ categories: reach.categories, inherited }}
          present={presentFile(head.id, latest)}
          onStored={onChanged}
        />
      </section>
      {!inherited.isRetracted && <RetractForm {...retraction} categories={reach.categories} />}
    </div>
  );
}
