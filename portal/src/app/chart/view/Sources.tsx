/** The documents that a fact comes from. Each opens at the version that was read. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Source } from "../../../client/findings";
import { text } from "../../text";
import { useSurroundings } from "./context";
import { isPatients, otherMarks, PatientsTag } from "./marks";

const NAMED = 3;

/** Without a source, it opens the newest version. A document that is not in this record is only named. */
export function DocumentLink({ id, source }: { id: string; source?: Source }): VNode {
  const { documents, address, onLeave } = useSurroundings();
  const known = documents.get(id);
  if (!known) return <>{id}</>;

  const { summary, title } = known;
  return (
    <>
      <a
        class="link"
        href={`${address}/${id}/${source?.version ?? summary.latest.version}`}
        onClick={(event) => {
          onLeave(event.currentTarget);
        }}
      >
        {title && title !== id ? `${title} (${id})` : id}
      </a>
      {(summary.document.by_patient || (source && isPatients(source))) && <PatientsTag />}
    </>
  );
}

/** The newest few, until the rest are asked for. */
export function Sources({ sources }: { sources: Source[] }): VNode {
  const { hospitalName } = useSurroundings();
  const [isWhole, setWhole] = useState(false);
  const shown = (isWhole ? sources : sources.slice(-NAMED)).toReversed();

  return (
    <>
      {shown.map((source) => (
        <span class="source" key={source.document_id}>
          <DocumentLink id={source.document_id} source={source} /> {hospitalName(source.hospital_id)}
          {otherMarks(source) && <strong lang="en"> ({otherMarks(source)})</strong>}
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
          {isWhole ? text.chart.fewerSources : text.chart.more(sources.length - NAMED)}
        </button>
      )}
    </>
  );
}
