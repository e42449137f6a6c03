/** Withdraws every version of a document, with a new one that holds only the reason. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { randomSalt } from "../../client/digest";
import { RETRACTION } from "../../client/metadata";
import type { Account } from "../net/account";
import { store } from "../net/documents";
import type { DocumentHead } from "../net/types";
import { useAction } from "../ui/async";
import { Confirm, Input } from "../ui/parts";
import { written, type Protection } from "./inheritance";
import { ProtectionFields } from "./ProtectionFields";

interface Props {
  account: Account;
  head: DocumentHead;
  categories: string[];
  kept?: Protection;
  onRetracted: () => void;
}

export function RetractForm({ account, head, categories, kept, onRetracted }: Props): VNode {
  const [reason, setReason] = useState("");
  const [edits, setEdits] = useState<Partial<Protection>>({});
  const { run, outcome } = useAction();
  const protection = kept?.category ? kept : { category: "", restricted: false, ...kept, ...edits };
  // The same salt makes a retry after a time-out find the same version.
  const salt = useMemo(randomSalt, [reason, protection.category, protection.restricted, head.latest_version]);

  async function retract(): Promise<string> {
    if (!reason.trim()) throw new Error("Say why the document is wrong.");
    const { contentType, title } = RETRACTION;
    const metadata = { content_type: contentType, title, ...written(protection, kept), retraction: true };
    const content = new Uint8Array(utf8ToBytes(reason.trim()));
    const done = await store(account, head.hospital_id, head.patient, { content, mode: "bytes", metadata, salt }, head);
    setReason("");
    onRetracted();
    return done;
  }

  return (
    <form
      class="card"
      aria-label="Retraction"
      onSubmit={(event) => {
        event.preventDefault();
      }}
    >
      <h2>Retract this document</h2>
      <p>
        For a document that is wrong, or filed under the wrong patient. No doctor can then open any version so far. The
        patient still can, marked as retracted. This cannot be undone.
      </p>
      <Input label="Reason for retracting" value={reason} onChange={setReason} required />
      <p class="notice warn">
        Do not name another patient in the reason. This patient, and everyone who may read the document, will see it.
      </p>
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
      <Confirm label="Retract" onConfirm={run(retract)} />
      {outcome}
    </form>
  );
}
