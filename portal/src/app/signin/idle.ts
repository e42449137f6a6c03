/** When the page locks. It goes by the clock, since a sleeping phone runs no timer. */

import { useLayoutEffect } from "preact/hooks";
import { Guard } from "../wallet/guard";
import { recall, remember } from "../wallet/storage";

export const IDLE_MINUTES = 10;
/** A change that hangs must not keep the page open for ever. */
const CHANGING_MINUTES = 60;
const LOOK_MS = 5000;
const ACTIVITY = ["pointerdown", "keydown", "wheel", "input", "click"];

/** A clock that was set back counts too. */
export function isIdle(now: number, activeAt: number, guard?: Pick<Guard, "isChanging" | "endedAt">): boolean {
  const minutes = Math.abs(now - Math.max(activeAt, guard?.endedAt ?? 0)) / 60_000;
  return minutes >= (guard?.isChanging ? CHANGING_MINUTES : IDLE_MINUTES);
}

/** Before this page was loaded. A browser reloads a tab by itself, long after it was left. */
export function wasIdle(): boolean {
  return isIdle(Date.now(), Number(recall("sessionStorage", "active") ?? 0));
}

/** Returns what stops the watch. */
export function watchUser(guard: Guard, lock: () => void): () => void {
  let activeAt = Date.now();
  const look = (): boolean => {
    const idle = isIdle(Date.now(), activeAt, guard);
    if (idle) lock();
    return idle;
  };
  const note = (event?: Event): void => {
    // The first touch after a sleep may come before the timer.
    if (look()) return;
    activeAt = Date.now();
    remember("sessionStorage", "active", String(activeAt));
    if (event?.type === "click" && event.target instanceof Element && event.target.closest("button")) guard.interrupt();
  };

  const watch = new AbortController();
  const options = { capture: true, passive: true, signal: watch.signal };
  for (const type of ACTIVITY) addEventListener(type, note, options);
  for (const type of ["visibilitychange", "pageshow"]) addEventListener(type, look, options);
  const timer = setInterval(look, LOOK_MS);
  note();

  return () => {
    watch.abort();
    clearInterval(timer);
  };
}

/** For a card's words that are in the page while nobody is signed in. `forget` must drop them. */
export function useIdleWhile(holdsSecret: boolean, forget: () => void): void {
  useLayoutEffect(() => (holdsSecret ? watchUser(new Guard(), forget) : undefined), [holdsSecret]);
}
