/** One line of the access log. A read of many documents opens into their list. */

import type { VNode } from "preact";
import { Fold } from "../ui/parts";
import { counted, when } from "../ui/words";
import type { Line } from "./log";

export function LogLine({ line }: { line: Line }): VNode {
  const { text, time, source, height, refused, emergency, offline, many } = line;
  return (
    <li class={refused ? "bad" : emergency ? "warn" : undefined}>
      <div>
        {many?.versions.length ? (
          <Fold title={`${text} (${counted(many.versions.length, "document")})`}>
            <ul class="versions">
              {many.versions.map(({ documentId, version }) => (
                <li>
                  {documentId}, version {version}
                </li>
              ))}
            </ul>
          </Fold>
        ) : (
          <p>{text}</p>
        )}
        <p class="quiet">
          {when(time)} · {source} · block {height}
          {many && ` · as ${many.role}`}
        </p>
      </div>
      {refused && <span class="tag bad">Refused</span>}
      {emergency && <span class="tag warn">Emergency</span>}
      {offline && <span class="tag">Decided offline</span>}
    </li>
  );
}
