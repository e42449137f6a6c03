/** Withdraws every version of a document, with a new one that holds only the reason. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { randomSalt } from "../../client/digest";
import { RETRACTION } from "../../client/metadata";
import type { Account } from "../net/account";
import { store } from "../net/documents";
import type { DocumentHead } from "../net/types";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Confirm, Input } from "../ui/parts";
import { written, type Protection } from "./parts/inheritance";
import { ProtectionFields } from "./parts/ProtectionFields";

interface Props {
  account: Account;
  head: DocumentHead;
  categories: string[];
  kept?: Protection;
  onRetracted: () => void;
}

export function RetractForm({ account, head, categories, kept, onRetracted }: Props): VNode {
  const words = text.records.retract;
  const [reason, setReason] = useState("");
  const [edits, setEdits] = useState<Partial<Protection>>({});
  const { run, outcome } = useAction();
  const protection = kept?.category ? kept : { category: "", restricted: false, ...kept, ...edits };
  // The same salt makes a retry after a time-out find the same version.
  const salt = useMemo(randomSalt, [reason, protection.category, protection.restricted, head.latest_version]);

  async function retract(): Promise<string> {
    if (!reason.trim()) throw new Error(words.noReason);
    const { contentType, title } = RETRACTION;
    const metadata = {
      content_type: contentType,
      title,
      ...written(protection, kept),
      retraction: true,
      by_patient: head.by_patient || undefined,
    };
    const content = new Uint8Array(utf8ToBytes(reason.trim()));
    const done = await store(account, head.hospital_id, head.patient, { content, mode: "bytes", metadata, salt }, head);
    setReason("");
    onRetracted();
    return done;
  }

  return (
    <form
      class="card"
      aria-label={words.label}
      onSubmit={(event) => {
        event.preventDefault();
      }}
    >
      <h2>{words.title}</h2>
      <p>{head.by_patient ? words.aboutOwn : words.about}</p>
      <Input label={words.reason} value={reason} onChange={setReason} required />
      <p class="notice warn">{head.by_patient ? words.cautionOwn : words.caution}</p>
      {!kept?.category && (
        <ProtectionFields
          categories={categories}
          kept={kept}
          isUpdate
          value={protection}
          onChange={(change) => {
            setEdits({ ...edits, ...change });
          }}
        />
      )}
      <Confirm label={words.submit} onConfirm={run(retract)} />
      {outcome}
    </form>
  );
}
