/** Files on their way into a record. They are read one at a time, and each is stored or fails by itself. */

import { randomSalt } from "../../../client/digest";
import type { Wallet } from "../../wallet/wallet";
import type { Edits } from "./details";
import type { Inspected } from "./inspect";

export interface Entry {
  key: number;
  file: File;
  /** The same salt makes a retry after a time-out find the same version. */
  salt: Uint8Array;
  edits: Edits;
  /** The concern that the author has accepted. Another one needs another tick. */
  accepted: string;
  /** An unusable one can only be removed. One that failed to be sent is ready again, with its error. */
  stage: "checking" | "unusable" | "ready" | "waiting" | "sending" | "stored";
  inspected?: Inspected;
  error?: unknown;
  /** How it was stored, in words. */
  outcome?: string;
}

/** Throws if the entry may not go. Otherwise it gives the work that stores it. */
export type Prepare = (entry: Entry, inspected: Inspected) => () => Promise<string>;

export class Batch {
  entries: Entry[] = [];
  /** What is set for all, which a file that is added later gets too. */
  shared: Edits = {};
  /** Where it is to go, if its author has a choice. */
  hospital?: string;
  /** While it is being sent. */
  progress?: { done: number; all: number };
  /** Of the last sending. */
  result?: { stored: number; all: number };
  onChange?: () => void;
  private inspections = Promise.resolve();
  private isStopped = false;
  private lastKey = 0;

  get unsent(): Entry[] {
    return this.entries.filter(({ stage }) => stage !== "stored");
  }

  /** `edits` are those to start a new batch with. */
  add(files: File[], inspect: (file: File) => Promise<Inspected>, edits: Edits = {}): void {
    if (this.unsent.length === 0) this.shared = edits;
    const added = files.map((file): Entry => {
      return { key: ++this.lastKey, file, salt: randomSalt(), edits: this.shared, accepted: "", stage: "checking" };
    });
    this.result = undefined;
    this.publish([...this.unsent, ...added]);

    for (const { key, file } of added) {
      this.inspections = this.inspections.then(async () => {
        try {
          this.change(key, { inspected: await inspect(file), stage: "ready" });
        } catch (error) {
          this.change(key, { error, stage: "unusable" });
        }
      });
    }
  }

  change(key: number, change: Partial<Entry>): void {
    this.publish(this.entries.map((entry) => (entry.key === key ? { ...entry, ...change } : entry)));
  }

  editAll(edits: Edits): void {
    this.shared = { ...this.shared, ...edits };
    for (const entry of this.unsent) this.change(entry.key, { edits: { ...entry.edits, ...edits } });
  }

  remove(key: number): void {
    this.result = undefined;
    this.publish(this.entries.filter((entry) => entry.key !== key));
  }

  /** The file that is on its way still arrives. */
  stop(): void {
    this.isStopped = true;
  }

  /** Under one confirmation, which is not asked for if nothing can go. Gives how many were stored. */
  async send(wallet: Pick<Wallet, "change">, prepare: Prepare): Promise<number> {
    if (this.progress) return 0;
    const all = this.unsent.length;
    const jobs = this.unsent.flatMap((entry) => this.queue(entry, prepare) ?? []);
    [this.isStopped, this.result] = [false, undefined];

    try {
      if (jobs.length > 0) await this.run(wallet, jobs);
    } finally {
      [this.progress, this.result] = [undefined, { stored: all - this.unsent.length, all }];
      this.publish(this.entries.map((entry) => (entry.stage === "waiting" ? { ...entry, stage: "ready" } : entry)));
    }
    return all - this.unsent.length;
  }

  private run(wallet: Pick<Wallet, "change">, jobs: (() => Promise<void>)[]): Promise<void> {
    this.progress = { done: 0, all: jobs.length };
    return wallet.change(async () => {
      for (const [done, job] of jobs.entries()) {
        if (this.isStopped) return;
        this.progress = { done, all: jobs.length };
        await job();
      }
    });
  }

  private queue(entry: Entry, prepare: Prepare): (() => Promise<void>) | undefined {
    const { key, inspected } = entry;
    if (!inspected) return undefined;

    try {
      const store = prepare(entry, inspected);
      this.change(key, { stage: "waiting", error: undefined });
      return () => this.sendOne(key, store);
    } catch (error) {
      this.change(key, { error });
      return undefined;
    }
  }

  private async sendOne(key: number, store: () => Promise<string>): Promise<void> {
    this.change(key, { stage: "sending" });
    try {
      this.change(key, { outcome: await store(), stage: "stored" });
    } catch (error) {
      this.change(key, { error, stage: "ready" });
    }
  }

  private publish(entries: Entry[]): void {
    this.entries = entries;
    this.onChange?.();
  }
}
