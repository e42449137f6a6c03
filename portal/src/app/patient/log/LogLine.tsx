/** One line of the access log. A read of many documents opens into their list. */

import { Fragment, type VNode } from "preact";
import { text } from "../../text";
import { Details, Fold } from "../../ui/parts";
import { Address } from "../../ui/Who";
import { when } from "../../ui/words";
import type { Line } from "./lines";

export function LogLine({ line }: { line: Line }): VNode {
  const { time, source, addresses, refused, emergency, offline, many, unknown } = line;
  const words = text.log;
  return (
    <li class={refused ? "bad" : emergency ? "warn" : undefined}>
      <div>
        {many?.versions.length ? (
          <Fold title={`${line.text} (${text.common.documents(many.versions.length)})`}>
            <ul class="versions">
              {many.versions.map(({ documentId, version }) => (
                <li>{words.document(documentId, version)}</li>
              ))}
            </ul>
          </Fold>
        ) : (
          <p>{line.text}</p>
        )}
        <p class="quiet">
          {[when(time), source, many?.role].filter(Boolean).join(" · ")}
          {addresses.map((address) => (
            <Fragment key={address}>
              {" · "}
              <Address address={address} />
            </Fragment>
          ))}
        </p>
        {unknown && <Details>{unknown}</Details>}
      </div>
      {refused && <span class="tag bad">{words.tags.refused}</span>}
      {emergency && <span class="tag warn">{words.tags.emergency}</span>}
      {offline && <span class="tag">{words.tags.offline}</span>}
    </li>
  );
}
