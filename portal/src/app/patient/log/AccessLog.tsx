/** Everything that was done with a patient's record. */

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { text } from "../../text";
import { listed } from "../../text/locale";
import { Load } from "../../ui/async";
import { Check, Heading, Paged } from "../../ui/parts";
import type { PatientProps } from "../state/props";
import { chainLine, hospitalLine, merge } from "./lines";
import { LogLine } from "./LogLine";
import { Missing } from "./Missing";
import { Cast } from "./people";
import type { Log, LogReader } from "./reader";

/** The sentences are made again when names have come. */
function Lines({ account, patient, log, onlyMarked }: PatientProps & { log: Log; onlyMarked: boolean }): VNode {
  const lines = useMemo(() => {
    const cast = new Cast(account, patient, log.history);
    return merge(
      log.history.map((entry) => chainLine(cast, entry)),
      log.entries.map((entry) => hospitalLine(cast, entry)),
    );
  }, [log, account.names.revision, text.language]);
  const chosen = lines.filter(({ refused, emergency }) => !onlyMarked || refused || emergency);

  if (chosen.length === 0) return <p class="empty">{text.log.empty}</p>;
  return (
    <Paged items={chosen}>
      {(shown) => (
        <ol class="list">
          {shown.map((line) => (
            <LogLine line={line} />
          ))}
        </ol>
      )}
    </Paged>
  );
}

export function AccessLog({ log: reader, ...props }: PatientProps & { log: LogReader }): VNode {
  const [everywhere, setEverywhere] = useState(false);
  const [onlyMarked, setOnlyMarked] = useState(false);
  const words = text.log;
  return (
    <section class="card">
      <Heading>{words.title}</Heading>
      <Load key={everywhere} from={() => reader.read(everywhere ? "all" : "linked")}>
        {(log, reload) => (
          <>
            <div class="row spread">
              <Check label={words.onlyMarked} value={onlyMarked} onChange={setOnlyMarked} />
              <button onClick={reload}>{text.common.refresh}</button>
            </div>
            <Missing account={props.account} log={log} />
            <Lines {...props} log={log} onlyMarked={onlyMarked} />
            {log.unasked.length > 0 && (
              <p class="quiet">
                {words.unasked(listed(log.unasked.map(({ name }) => name)))}{" "}
                <button
                  onClick={() => {
                    setEverywhere(true);
                  }}
                >
                  {words.askThere}
                </button>
              </p>
            )}
          </>
        )}
      </Load>
    </section>
  );
}
