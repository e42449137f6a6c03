/**
 * A card's phrase, from its making until the clerk says that it is printed. It is only in this page's memory.
 *
 * It outlasts its view and the sign-in, since a record whose phrase is lost cannot be opened. Only its clerk gets it back.
 */

import type { Account } from "../net/account";
import type { Mode } from "../net/types";
import { text } from "../text";
import { go } from "../ui/place";
import type { Draft } from "./draft";
import type { Enrolled } from "./enrol";

export interface Making {
  phrase: string;
  hospital: string;
  draft: Draft;
  mode: Mode;
  /** From here on the card must be printed. */
  enrolled?: Enrolled;
  /** Why the team and recovery are not set yet. */
  grantFailure?: { error: unknown };
}

const BY_CLERK = new Map<string, { making: Making; address: string }>();

let lastStep: Promise<unknown> = Promise.resolve();

/** A step outlasts its view, so one that a later view begins must wait for it. */
export function inTurn<Value>(step: () => Promise<Value>): Promise<Value> {
  const outcome = lastStep.then(step);
  lastStep = outcome.catch(() => undefined);
  return outcome;
}

function warnOfClosing(event: Event): void {
  event.preventDefault();
}

function warnOfLeaving({ oldURL }: HashChangeEvent): void {
  const left = [...BY_CLERK.values()].find(({ address }) => address === new URL(oldURL).hash);
  if (left && !confirm(text.staff.card.leave)) go(left.address);
}

export function unfinishedCard({ wallet }: Account): Making | undefined {
  return BY_CLERK.get(wallet.address)?.making;
}

/** `address` is that of the view which shows it. */
export function keepCard({ wallet }: Account, making: Making, address: string): void {
  BY_CLERK.set(wallet.address, { making, address });
  addEventListener("beforeunload", warnOfClosing);
  addEventListener("hashchange", warnOfLeaving);
}

export function dropCard({ wallet }: Account): void {
  BY_CLERK.delete(wallet.address);
  if (BY_CLERK.size > 0) return;
  removeEventListener("beforeunload", warnOfClosing);
  removeEventListener("hashchange", warnOfLeaving);
}
