/** Stores a file as a new document, or as a document's next version. */

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { canonicalize } from "../../client/canonical";
import { randomSalt } from "../../client/digest";
import { peopleIn } from "../content/people/people";
import { useIdentity } from "../identity/context";
import type { Account } from "../net/account";
import { MAX_BYTES, store, TOO_LARGE } from "../net/documents";
import type { DocumentHead } from "../net/types";
import { reason, useAction } from "../ui/async";
import { Input } from "../ui/parts";
import { concernOf, type Naming } from "./concern";
import { written, type Inherited, type Protection } from "./inheritance";
import { ProtectionFields } from "./ProtectionFields";
import { WhoseFile } from "./WhoseFile";

/** What the medchain command gives a new document, too. */
const USUAL_CATEGORY = "general";

interface Props {
  account: Account;
  patient: string;
  hospital: string;
  categories: string[];
  earlier?: DocumentHead;
  inherited?: Inherited;
  onStored: () => void;
}

interface Picked {
  name: string;
  type: string;
  content: Uint8Array<ArrayBuffer>;
  isJson: boolean;
  invalid?: string;
}

async function inspect(file: File): Promise<Picked> {
  if (file.size > MAX_BYTES) throw new Error(TOO_LARGE);
  const picked = {
    name: file.name,
    type: file.type || "application/octet-stream",
    content: new Uint8Array(await file.arrayBuffer()),
    isJson: false,
  };
  if (!/\.json$/i.test(file.name) && !/[/+]json$/.test(file.type)) return picked;
  try {
    canonicalize(picked.content);
    return { ...picked, type: "application/json", isJson: true };
  } catch (error) {
    return { ...picked, type: "application/octet-stream", invalid: reason(error) };
  }
}

async function withNaming(picked: Picked, patient: string): Promise<Picked & Naming> {
  try {
    return { ...picked, people: await peopleIn(picked.content, picked.type, patient) };
  } catch (error) {
    return { ...picked, people: [], unreadable: reason(error) };
  }
}

export function Upload({ account, patient, hospital, categories, earlier, inherited, onStored }: Props): VNode {
  const [picked, setPicked] = useState<(Picked & Naming) | undefined>(undefined);
  /** The concern that the doctor has accepted. Another one needs another tick. */
  const [accepted, setAccepted] = useState("");
  const { reader: identities, whose } = useIdentity();
  const [edits, setEdits] = useState<{ title?: string } & Partial<Protection>>({});
  const [over, setOver] = useState(false);
  const { run, outcome } = useAction();
  const kept = inherited?.protection;
  // A guess at any other category could widen who sees the document, so then the doctor must choose.
  const usual = kept?.category ?? (!earlier && categories.includes(USUAL_CATEGORY) ? USUAL_CATEGORY : "");
  const { title = inherited?.details.title ?? "", category = usual, restricted = kept?.restricted ?? false } = edits;
  // The same salt makes a retry after a time-out find the same version.
  const salt = useMemo(randomSalt, [picked, title, category, restricted]);

  function pick(files: FileList | null | undefined, event: Event): void {
    const [file, another] = files ?? [];
    run(async () => {
      setPicked(undefined);
      setAccepted("");
      if (another) throw new Error("Add one file at a time.");
      if (file) setPicked(await withNaming(await inspect(file), patient));
      return undefined;
    })(event);
  }

  async function submit(): Promise<string> {
    if (!picked) throw new Error("Choose a file first.");
    // The patient may have been enrolled, or their identity corrected, since this page was opened.
    if (picked.people.length > 0) await identities.update();
    const concern = concernOf(picked, hospital, identities.whose);
    if (concern && JSON.stringify(concern) !== accepted)
      throw new Error("Nothing was stored. Check whose file this is, and tick the box above if it is this patient's.");

    const metadata = {
      content_type: picked.type,
      title: title.trim() || undefined,
      filename: picked.name,
      ...written({ category, restricted }, kept),
      code: inherited?.details.code,
      date: inherited?.details.date,
    };
    const done = await store(
      account,
      hospital,
      patient,
      { content: picked.content, mode: picked.isJson ? "json" : "bytes", metadata, salt },
      earlier,
    );
    setPicked(undefined);
    setEdits({});
    onStored();
    return done;
  }

  return (
    <form onSubmit={run(submit)}>
      <label
        class={over ? "drop over" : "drop"}
        onDragOver={(event) => {
          event.preventDefault();
          setOver(true);
        }}
        onDragLeave={() => {
          setOver(false);
        }}
        onDrop={(event) => {
          setOver(false);
          pick(event.dataTransfer?.files, event);
        }}
      >
        {picked ? (
          <strong>{picked.name}</strong>
        ) : (
          <span>
            Drop a file here, or <u>choose one</u>
          </span>
        )}
        <input
          type="file"
          aria-label="File"
          onChange={(event) => {
            pick(event.currentTarget.files, event);
            event.currentTarget.value = "";
          }}
        />
      </label>
      {picked?.invalid && (
        <p class="notice warn" role="alert">
          This file is not valid JSON: {picked.invalid}. Correct it, or store it as bytes: it is then kept exactly, but
          not shown as a chart.
        </p>
      )}
      {picked && (
        <WhoseFile naming={picked} hospital={hospital} whose={whose} accepted={accepted} onAccept={setAccepted} />
      )}
      <Input
        label="Title"
        value={title}
        onChange={(title) => {
          setEdits({ ...edits, title });
        }}
      />
      <ProtectionFields
        categories={categories}
        kept={kept}
        isUpdate={earlier !== undefined}
        value={{ category, restricted }}
        onChange={(change) => {
          setEdits({ ...edits, ...change });
        }}
      />
      <button class="primary">
        {picked?.invalid ? "Store as bytes" : earlier ? "Store new version" : "Store document"}
      </button>
      {outcome}
    </form>
  );
}
