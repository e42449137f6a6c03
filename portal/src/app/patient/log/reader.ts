/** Reads the hospitals' logs. Each hospital may cost a wallet's prompt, and each reading is itself a line in its log. */

import type { Account } from "../../net/account";
import type { HistoryEntry, Hospital, LogEntry } from "../../net/types";
import { reason } from "../../ui/async";
import { everHeldBy } from "../state/copies";

const PAGE_SECONDS = 20;

export interface Log {
  history: HistoryEntry[];
  entries: LogEntry[];
  /** The hospitals that did not answer. */
  missing: { hospital: string; why: string }[];
  unasked: Hospital[];
}

/** Those that ever held something to read; also those that the chain links to the patient at all; or every one. */
type Asked = "holders" | "linked" | "all";

export class LogReader {
  constructor(
    private readonly account: Account,
    private readonly patient: string,
  ) {}

  async read(asked: Asked): Promise<Log> {
    const { account, patient } = this;
    const history = await account.chain.history(patient);
    const hospitals = await this.choose(asked, history);
    const unasked = account.hospitals.filter(({ id }) => !hospitals.includes(id));

    const answers = await Promise.all(hospitals.map((hospital) => this.readAt(hospital)));
    const entries = answers.flatMap((answer) => ("why" in answer ? [] : answer));
    return { history, entries, missing: answers.filter((answer) => "why" in answer), unasked };
  }

  private async choose(asked: Asked, history: HistoryEntry[]): Promise<string[]> {
    const { account, patient } = this;
    const all = account.hospitals.map(({ id }) => id);
    if (asked === "all") return all;

    const holders = everHeldBy({ documents: [], versions: await account.chain.record(patient), history });
    if (asked === "holders") return holders;

    const named = history.map(({ hospital_id, detail }) => /^hospital:(\d+)$/.exec(detail)?.[1] ?? hospital_id);
    const linked = new Set([account.home, ...holders, ...named]);
    for (const id of all) if (!linked.has(id) && (await account.chain.hasLog(id, patient))) linked.add(id);
    return [...new Set([...holders, ...all.filter((id) => linked.has(id))])];
  }

  private async readAt(hospital: string): Promise<LogEntry[] | Log["missing"][number]> {
    const { account, patient } = this;
    try {
      return await account
        .at(hospital)
        .readAll<LogEntry>(`/patients/${patient}/access-log`, { operation: "READ_ACCESS_LOG", patient }, PAGE_SECONDS);
    } catch (error) {
      return { hospital, why: reason(error) };
    }
  }
}
