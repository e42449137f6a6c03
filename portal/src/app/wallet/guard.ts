/** Lets a sign-in's keys sign a change only once the user has confirmed it, and nothing after the page has locked. */

import { text } from "../text";
import type { Wallet } from "./wallet";

/** It fails unless the user agrees. `closed` ends the question. */
export type Confirmation = (closed: AbortSignal) => Promise<void>;

/** A session's key can only read, so opening one needs no confirmation. */
function opensSession(data: string | Uint8Array): boolean {
  try {
    return typeof data === "string" && (JSON.parse(data) as { operation?: unknown }).operation === "OPEN_SESSION";
  } catch {
    return false;
  }
}

export class Guard {
  /** When a change last ended, by the clock. */
  endedAt = 0;
  private running = 0;
  private isConfirmed = false;
  private asking?: Promise<void>;
  private readonly closing = new AbortController();

  /** Without `confirm` it asks nothing, as for an extension that asks by itself. */
  constructor(private readonly confirm?: Confirmation) {}

  get isChanging(): boolean {
    return this.running > 0;
  }

  /** The user has pressed something. A change that begins now may be a new one, and not part of the running one. */
  interrupt(): void {
    this.isConfirmed = false;
  }

  close(): void {
    this.closing.abort();
  }

  /** The same keys, under this guard. */
  over(wallet: Wallet): Wallet {
    const { child } = wallet;
    return {
      ...wallet,
      child: child && ((index) => this.over(child(index))),
      change: (work) => this.change(work),
      signAmino: async (document) => {
        this.require(this.isChanging);
        return wallet.signAmino(document);
      },
      signArbitrary: async (chainId, signer, data) => {
        this.require(this.isChanging || opensSession(data));
        return wallet.signArbitrary(chainId, signer, data);
      },
    };
  }

  private async change<Value>(work: () => Promise<Value>): Promise<Value> {
    this.require(true);
    if (!this.isConfirmed) {
      this.asking ??= this.confirm?.(this.closing.signal).finally(() => (this.asking = undefined));
      await this.asking;
      this.require(true);
    }

    this.isConfirmed = true;
    this.running++;
    try {
      return await work();
    } finally {
      if (--this.running === 0) this.isConfirmed = false;
      this.endedAt = Date.now();
    }
  }

  private require(isAllowed: boolean): void {
    if (this.closing.signal.aborted) throw new Error(text.signin.locked.meanwhile);
    if (!isAllowed) throw new Error(text.signin.confirm.missing);
  }
}
