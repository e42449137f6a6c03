/** Keeps a batch for as long as a view is open, and warns whoever leaves it with files that are not stored yet. */

import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import { text } from "../../text";
import { Batch } from "./Batch";

/** `address` is the view's. To go to one below it is not to leave. */
export function useBatch(address: string): Batch {
  const batch = useMemo(() => new Batch(), [address]);
  const [, setEntries] = useState(batch.entries);

  useLayoutEffect(() => {
    const isUnfinished = (): boolean => batch.unsent.length > 0;

    function beforeUnload(event: Event): void {
      if (isUnfinished()) event.preventDefault();
    }

    // A change of address cannot be cancelled. This event comes before the page hears of one, so it can be undone.
    let last = location.href;
    function beforeMove(): void {
      const isLeaving = isUnfinished() && !`${location.hash}/`.startsWith(`${address}/`);
      if (isLeaving && !confirm(text.records.filing.leaving)) history.pushState(null, "", last);
      last = location.href;
    }

    const listening = new AbortController();
    addEventListener("beforeunload", beforeUnload, { signal: listening.signal });
    addEventListener("popstate", beforeMove, { signal: listening.signal });
    batch.onChange = () => {
      setEntries(batch.entries);
    };

    return () => {
      listening.abort();
      batch.onChange = undefined;
      batch.stop();
    };
  }, [batch]);

  return batch;
}
