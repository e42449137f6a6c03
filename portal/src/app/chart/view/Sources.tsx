/** The documents that a fact comes from. Each opens at the version that was read. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Source } from "../../../client/findings";
import { useSurroundings } from "./context";

const NAMED = 3;

/** Without a version, it opens the newest. A document that is not in this record is only named. */
export function DocumentLink({ id, version }: { id: string; version?: number }): VNode {
  const { documents, open } = useSurroundings();
  const known = documents.get(id);
  if (!known) return <>{id}</>;

  const { summary, title } = known;
  return (
    <button
      class="link"
      onClick={(event) => {
        open({ summary, version: String(version ?? summary.latest.version), from: event.currentTarget });
      }}
    >
      {title && title !== id ? `${title} (${id})` : id}
    </button>
  );
}

/** The newest few, until the rest are asked for. */
export function Sources({ sources }: { sources: Source[] }): VNode {
  const { hospitalName } = useSurroundings();
  const [isWhole, setWhole] = useState(false);
  const shown = (isWhole ? sources : sources.slice(-NAMED)).toReversed();

  return (
    <>
      {shown.map(({ document_id, version, hospital_id, marks }) => (
        <span class="source" key={document_id}>
          <DocumentLink id={document_id} version={version} /> {hospitalName(hospital_id)}
          {marks && <strong> ({marks})</strong>}
        </span>
      ))}
      {sources.length > NAMED && (
        <button
          class="link"
          aria-expanded={isWhole}
          onClick={() => {
            setWhole(!isWhole);
          }}
        >
          {isWhole ? "Fewer sources" : `and ${sources.length - NAMED} more`}
        </button>
      )}
    </>
  );
}
