/** The words that must stand beside a version's title wherever it is shown. */

import type { VNode } from "preact";
import type { Metadata } from "../net/types";
import { capitalized } from "../ui/words";

const STATUS = new Map([
  ["retracted", "Retracted"],
  ["erased", "Erased"],
  ["awaiting_content", "Not delivered yet"],
  ["integrity_violation", "Altered in storage"],
]);

/** FHIR's `docStatus`, unless it is the usual one. */
function stage({ doc_status: status }: Metadata): string | undefined {
  return status && status !== "final" ? capitalized(status) : undefined;
}

export function Marks({ status = "", metadata }: { status?: string; metadata?: Metadata | null }): VNode {
  const grave = STATUS.get(status) ?? (metadata?.retraction && "Retraction");
  const cautions = metadata
    ? [metadata.restricted && "Restricted", metadata.superseded && "Superseded", stage(metadata)]
    : [];
  return (
    <>
      {grave && <span class="tag bad">{grave}</span>}
      {cautions.filter(Boolean).map((word) => (
        <span class="tag warn">{word}</span>
      ))}
    </>
  );
}
