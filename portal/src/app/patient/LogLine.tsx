/** One line of the access log. A read of many documents opens into their list. */

import type { VNode } from "preact";
import { Fold } from "../ui/parts";
import { Address } from "../ui/Who";
import { counted, when } from "../ui/words";
import type { Line } from "./log";

export function LogLine({ line }: { line: Line }): VNode {
  const { text, time, source, addresses, height, refused, emergency, offline, many } = line;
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
          {addresses.map((address) => (
            <>
              {" "}
              · <Address key={address} address={address} />
            </>
          ))}
        </p>
      </div>
      {refused && <span class="tag bad">Refused</span>}
      {emergency && <span class="tag warn">Emergency</span>}
      {offline && <span class="tag">Decided offline</span>}
    </li>
  );
}
