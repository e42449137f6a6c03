/** One file of a batch: its details until it is sent, and then how it fares. */

import type { VNode } from "preact";
import { useIdentity } from "../../identity/context";
import { text } from "../../text";
import { Problem } from "../../ui/async";
import { Input } from "../../ui/parts";
import { formatWords } from "../parts/words";
import type { Entry } from "./Batch";
import { DetailFields } from "./DetailFields";
import { detailsOf, type Edits, type Terms } from "./details";
import { WhoseFile } from "./WhoseFile";

interface Props {
  entry: Entry;
  hospital: string;
  terms: Terms;
  /** While the batch is being sent. */
  isLocked: boolean;
  onChange: (change: Partial<Entry>) => void;
  onRemove: () => void;
}

export function FileRow({ entry, hospital, terms, isLocked, onChange, onRemove }: Props): VNode {
  const words = text.records.filing;
  const { file, stage, inspected, edits, accepted, error, outcome } = entry;
  const { whose } = useIdentity();
  const isBusy = stage === "checking" || stage === "waiting" || stage === "sending";
  const about = [inspected && formatWords(inspected.type), words.size(Math.ceil(file.size / 1024))];

  function edit(change: Edits): void {
    onChange({ edits: { ...edits, ...change } });
  }

  return (
    <fieldset class="file" disabled={isLocked}>
      <legend>{file.name}</legend>
      <div class="row spread">
        <span class="quiet">{about.filter(Boolean).join(" · ")}</span>
        {isBusy && (
          <span class="quiet">
            {stage === "sending" && <progress aria-hidden />} {words.stages[stage]}
          </span>
        )}
        {!isBusy && stage !== "stored" && (
          <button type="button" class="link" aria-label={words.removeNamed(file.name)} onClick={onRemove}>
            {words.remove}
          </button>
        )}
      </div>
      {inspected && stage === "ready" && (
        <>
          {inspected.invalid && (
            <p class="notice warn" role="alert">
              {words.invalidJson(inspected.invalid)}
            </p>
          )}
          <WhoseFile
            naming={inspected}
            hospital={hospital}
            whose={whose}
            accepted={accepted}
            onAccept={(accepted) => {
              onChange({ accepted, error: undefined });
            }}
          />
          <Input
            label={words.documentTitle}
            value={detailsOf(edits, terms).title}
            onChange={(title) => {
              edit({ title });
            }}
          />
          <DetailFields edits={edits} terms={terms} onChange={edit} />
        </>
      )}
      {error !== undefined && <Problem error={error} />}
      {outcome && <p class="notice good">{outcome}</p>}
    </fieldset>
  );
}
