/** Loading, busy and error states. */

import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";

export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Loads once when mounted: give it a new `key` to load afresh. */
export function Load<Value>({
  from,
  children,
}: {
  from: () => Promise<Value>;
  children: (value: Value, reload: () => void) => ComponentChildren;
}): VNode {
  const [state, setState] = useState<{ value: Value } | { error: string } | undefined>(undefined);
  const [round, setRound] = useState(0);
  const reload = (): void => {
    setRound((last) => last + 1);
  };
  useEffect(() => {
    let current = true;
    from().then(
      (value) => {
        if (current) setState({ value });
      },
      (error: unknown) => {
        if (current) setState({ error: reason(error) });
      },
    );
    return () => {
      current = false;
    };
  }, [round]);
  if (!state)
    return (
      <p class="empty" role="status">
        Loading…
      </p>
    );
  if ("value" in state) return <>{children(state.value, reload)}</>;
  return (
    <p class="notice bad" role="alert">
      {state.error}{" "}
      <button
        type="button"
        onClick={() => {
          setState(undefined);
          reload();
        }}
      >
        Try again
      </button>
    </p>
  );
}

export interface Action {
  busy: boolean;
  /** An event handler that runs the work, and shows its error or the words that it returns. */
  run: (work: () => Promise<string | undefined>) => (event: Event) => void;
  outcome: VNode;
}

export function useAction(): Action {
  const [state, setState] = useState<{ busy?: true; done?: string; error?: string }>({});
  return {
    busy: state.busy ?? false,
    run: (work) => (event) => {
      event.preventDefault();
      if (state.busy) return;
      setState({ busy: true });
      work().then(
        (done) => {
          setState({ done });
        },
        (error: unknown) => {
          setState({ error: reason(error) });
        },
      );
    },
    outcome: (
      <>
        <div role="status">
          {state.busy && <p class="notice">Working. Confirm in your wallet if it asks.</p>}
          {state.done && <p class="notice good">{state.done}</p>}
        </div>
        {state.error && (
          <p class="notice bad" role="alert">
            {state.error}
          </p>
        )}
      </>
    ),
  };
}
