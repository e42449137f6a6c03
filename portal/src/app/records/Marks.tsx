/** The words that must stand beside a version's title wherever it is shown. */

import type { VNode } from "preact";
import type { Metadata } from "../net/types";
import { text } from "../text";
import { capitalized, wordFor } from "../ui/words";

interface Props {
  status?: string;
  metadata?: Metadata | null;
  isByPatient: boolean;
  isHidden?: boolean;
}

/** FHIR's `docStatus`, unless it is the usual one. */
function stage(status = "final"): string | undefined {
  return status === "final" ? undefined : (wordFor(text.records.marks.stages, status) ?? capitalized(status));
}

export function Marks({ status = "", metadata, isByPatient, isHidden }: Props): VNode {
  const words = text.records.marks;
  const grave = wordFor(words.statuses, status) ?? (metadata?.retraction && words.retraction);
  const cautions = [
    isByPatient && words.byPatient,
    isHidden && words.hidden,
    metadata?.restricted && words.restricted,
    metadata?.superseded && words.superseded,
    stage(metadata?.doc_status ?? undefined),
  ];
  return (
    <>
      {grave && <span class="tag bad">{grave}</span>}
      {cautions.filter(Boolean).map((word) => (
        <span class="tag warn">{word}</span>
      ))}
    </>
  );
}
