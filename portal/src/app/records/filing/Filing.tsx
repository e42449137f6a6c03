/** The form that stores files as new documents, or one as a document's next version. */

import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { useIdentity } from "../../identity/context";
import type { CatalogueItem } from "../../net/types";
import { text } from "../../text";
import { Load, Problem, useAction } from "../../ui/async";
import type { Batch } from "./Batch";
import { sendBatch, type Destination } from "./destination";
import { DetailFields } from "./DetailFields";
import type { Terms } from "./details";
import { DropZone } from "./DropZone";
import { FileRow } from "./FileRow";
import "./filing.css";
import { inspect } from "./inspect";

const MAX_FILES = 20;

interface Props {
  batch: Batch;
  destination: Destination;
  terms: Omit<Terms, "catalogue">;
  /** The file of the version before, if it can be filed again as it is. */
  present?: () => File;
  onStored: () => void;
}

function Progress({ batch: { progress, result } }: { batch: Batch }): VNode {
  const words = text.records.filing;
  return (
    <div role="status">
      {progress && (
        <p class="notice">
          {words.sent(progress.done, progress.all)}
          <progress class="whole" aria-label={words.progress} value={progress.done} max={progress.all} />
        </p>
      )}
      {result && result.all > 1 && (
        <p class={result.stored < result.all ? "notice warn" : "notice good"}>
          {words.outcome(result.stored, result.all)} {result.stored < result.all && words.someLeft}
        </p>
      )}
    </div>
  );
}

function submitWords({ unsent }: Batch, { earlier }: Destination): string {
  const words = text.records.filing;
  if (unsent.length === 1 && unsent[0]?.inspected?.invalid) return words.storeBytes;
  return earlier ? words.storeVersion : words.store(unsent.filter(({ stage }) => stage !== "unusable").length || 1);
}

function Files({ batch, destination, terms, onStored }: Props & { terms: Terms }): VNode {
  const words = text.records.filing;
  const { reader: identities } = useIdentity();
  const { run, error } = useAction();
  // Sending takes away the control that has the focus, and so does removing a file.
  const end = useRef<HTMLDivElement>(null);

  async function submit(): Promise<undefined> {
    end.current?.focus();
    if ((await sendBatch(batch, identities, destination, terms)) > 0) onStored();
    return undefined;
  }

  return (
    <>
      {/* Outside the form, since nothing here has to be answered. */}
      {batch.unsent.length > 1 && !batch.progress && (
        <fieldset class="file all">
          <legend>{words.forAll}</legend>
          <DetailFields
            edits={batch.shared}
            terms={terms}
            onChange={(change) => {
              batch.editAll(change);
            }}
          />
        </fieldset>
      )}
      <form onSubmit={run(submit)}>
        {batch.entries.map((entry) => (
          <FileRow
            key={entry.key}
            entry={entry}
            hospital={destination.hospital}
            terms={terms}
            isLocked={batch.progress !== undefined}
            onChange={(change) => {
              batch.change(entry.key, change);
            }}
            onRemove={() => {
              end.current?.focus();
              batch.remove(entry.key);
            }}
          />
        ))}
        <div ref={end} tabIndex={-1} class="batch-end">
          <Progress batch={batch} />
          {error !== undefined && <Problem error={error} />}
          {!batch.progress && batch.unsent.some(({ inspected }) => inspected) && (
            <button class="primary" disabled={batch.unsent.some(({ stage }) => stage === "checking")}>
              {submitWords(batch, destination)}
            </button>
          )}
          {batch.progress && batch.progress.all > 1 && (
            <button
              type="button"
              onClick={() => {
                batch.stop();
              }}
            >
              {words.stop}
            </button>
          )}
        </div>
      </form>
    </>
  );
}

export function Filing(props: Props): VNode {
  const words = text.records.filing;
  const { batch, destination, terms, present } = props;
  const { account, patient } = useIdentity().reader;
  const { run, error } = useAction();
  const most = destination.earlier ? 1 : MAX_FILES;

  function pick(files: File[]): Promise<undefined> {
    const replaced = most === 1 ? batch.unsent[0] : undefined;
    if (files.length + (replaced ? 0 : batch.unsent.length) > most)
      return Promise.reject(new Error(words.tooMany(most)));

    if (files.length > 0) {
      if (replaced) batch.remove(replaced.key);
      batch.add(files, (file) => inspect(file, patient, destination.maxMib), replaced?.edits);
    }
    return Promise.resolve(undefined);
  }

  const loadCatalogue = async (): Promise<CatalogueItem[]> => (terms.isPatients ? [] : account.chain.catalogue());
  return (
    <>
      {!batch.progress && (
        <DropZone
          most={most}
          onPick={(files, event) => {
            run(() => pick(files))(event);
          }}
        />
      )}
      {most > 1 && <p class="quiet">{words.limits(most, destination.maxMib)}</p>}
      {present && !batch.progress && <button onClick={run(() => pick([present()]))}>{words.keepFile}</button>}
      {error !== undefined && <Problem error={error} />}
      {batch.entries.length > 0 && (
        <Load from={loadCatalogue}>{(catalogue) => <Files {...props} terms={{ ...terms, catalogue }} />}</Load>
      )}
    </>
  );
}
