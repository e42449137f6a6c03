/** Asks the chain again and again, while a view is shown. */

import { useEffect, useRef, useState } from "preact/hooks";

interface Pace<Value> {
  everyMs: number;
  /** Without it, it goes on for as long as the view is shown. */
  forMs?: number;
  until?: (value: Value) => boolean;
}

export interface Watched<Value> {
  /** The last answer. It outlasts a failure. */
  value?: Value;
  failure?: { error: unknown };
  hasGivenUp?: boolean;
}

/** The function asks again at once, and starts the time anew. */
export function useWatch<Value>(ask: () => Promise<Value>, pace: Pace<Value>): [Watched<Value>, () => void] {
  const [watched, setWatched] = useState<Watched<Value>>({});
  const [round, setRound] = useState(0);
  const latest = useRef(ask);
  latest.current = ask;

  useEffect(() => {
    const deadline = Date.now() + (pace.forMs ?? Infinity);
    let timer: ReturnType<typeof setTimeout> | undefined;
    let isShown = true;

    async function look(): Promise<void> {
      const seen: Watched<Value> = await latest.current().then(
        (value) => ({ value }),
        (error: unknown) => ({ failure: { error } }),
      );
      if (!isShown) return;

      const isDone = seen.value !== undefined && pace.until?.(seen.value);
      const hasGivenUp = !isDone && Date.now() >= deadline;
      setWatched(({ value }) => ({ value, ...seen, hasGivenUp }));
      if (!isDone && !hasGivenUp) timer = setTimeout(() => void look(), pace.everyMs);
    }

    void look();
    return () => {
      isShown = false;
      clearTimeout(timer);
    };
  }, [round]);

  const again = (): void => {
    setRound((last) => last + 1);
  };
  return [watched, again];
}
