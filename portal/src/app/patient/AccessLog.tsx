/** Everything that was done with a patient's record. */

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Account } from "../net/account";
import type { HistoryEntry, Hospital, LogEntry } from "../net/types";
import { Load, reason } from "../ui/async";
import { Check, Paged } from "../ui/parts";
import { chainLine, hospitalLine, merge } from "./log";
import { LogLine } from "./LogLine";
import type { PatientProps } from "./props";

interface Log {
  history: HistoryEntry[];
  entries: LogEntry[];
  failures: string[];
  unasked: Hospital[];
}

/** Each hospital costs a wallet prompt, so by default only those that the chain links to the patient are asked. */
async function loadLog({ account, patient }: PatientProps, everywhere: boolean): Promise<Log> {
  const { chain } = account;
  const [history, documents] = await Promise.all([chain.history(patient), chain.documents(patient)]);
  const linked = new Set([
    account.home,
    ...documents.map(({ document }) => document.hospital_id),
    ...history.map(({ hospital_id, detail }) => /^hospital:(\d+)$/.exec(detail)?.[1] ?? hospital_id),
  ]);
  const [entries, failures, unasked]: [LogEntry[][], string[], Hospital[]] = [[], [], []];
  for (const hospital of account.hospitals) {
    if (everywhere || linked.has(hospital.id) || (await chain.hasLog(hospital.id, patient))) {
      await account
        .at(hospital.id)
        .readAll<LogEntry>(`/patients/${patient}/access-log`, { operation: "READ_ACCESS_LOG", patient })
        .then(
          (items) => entries.push(items),
          (error: unknown) => failures.push(`The entries of ${hospital.name} are missing. ${reason(error)}`),
        );
    } else unasked.push(hospital);
  }
  return { history, entries: entries.flat(), failures, unasked };
}

/** The sentences are made again when names have come. */
function Lines({ account, log, onlyMarked }: { account: Account; log: Log; onlyMarked: boolean }): VNode {
  const lines = useMemo(
    () =>
      merge(
        log.history.map((entry) => chainLine(account, entry)),
        log.entries.map((entry) => hospitalLine(account, entry)),
      ),
    [log, account.names.revision],
  );
  const chosen = lines.filter(({ refused, emergency }) => !onlyMarked || refused || emergency);

  if (chosen.length === 0) return <p class="empty">There are no such entries.</p>;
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

export function AccessLog(props: PatientProps): VNode {
  const [everywhere, setEverywhere] = useState(false);
  const [onlyMarked, setOnlyMarked] = useState(false);
  return (
    <section class="card">
      <h2>Access log</h2>
      <Load key={everywhere} from={() => loadLog(props, everywhere)}>
        {(log, reload) => {
          const { failures, unasked } = log;
          return (
            <>
              <div class="row spread">
                <Check label="Only refusals and emergencies" value={onlyMarked} onChange={setOnlyMarked} />
                <button onClick={reload}>Refresh</button>
              </div>
              {failures.map((failure) => (
                <p class="notice bad" role="alert">
                  {failure}
                </p>
              ))}
              <Lines account={props.account} log={log} onlyMarked={onlyMarked} />
              {unasked.length > 0 && (
                <p class="quiet">
                  The chain shows no activity of yours at {unasked.map(({ name }) => name).join(", ")}.{" "}
                  <button
                    onClick={() => {
                      setEverywhere(true);
                    }}
                  >
                    Ask there too
                  </button>
                </p>
              )}
            </>
          );
        }}
      </Load>
    </section>
  );
}
