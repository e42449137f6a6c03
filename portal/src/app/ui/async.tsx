/** Loading, busy and error states. */

import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { asFailure } from "../net/failure";
import { text } from "../text";
import { Details } from "./parts";

/** For a sentence. Where it can stand alone, use `Problem`, which keeps the details. */
export function reason(error: unknown): string {
  return asFailure(error).message;
}

/** `children` follow the message, such as a button that mends it. */
export function Problem({ error, children }: { error: unknown; children?: ComponentChildren }): VNode {
  const { message, details } = asFailure(error);
  return (
    <div class="notice bad">
      <p role="alert">
        {message} {children}
      </p>
      {details && <Details>{details}</Details>}
    </div>
  );
}

/** Loads once when mounted: give it a new `key` to load afresh. */
export function Load<Value>({
  from,
  children,
}: {
  from: () => Promise<Value>;
  children: (value: Value, reload: () => void) => ComponentChildren;
}): VNode {
  const [state, setState] = useState<{ value: Value } | { error: unknown } | undefined>(undefined);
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
        if (current) setState({ error });
      },
    );
    return () => {
      current = false;
    };
  }, [round]);
  if (!state)
    return (
      <p class="empty" role="status">
        {text.common.loading}
      </p>
    );
  if ("value" in state) return <>{children(state.value, reload)}</>;
  return (
    <Problem error={state.error}>
      <button
        type="button"
        onClick={() => {
          setState(undefined);
          reload();
        }}
      >
        {text.common.tryAgain}
      </button>
    </Problem>
  );
}

export interface Action {
  busy: boolean;
  /** An event handler that runs the work, and shows its error or the words that it returns. */
  run: (work: () => Promise<string | undefined>) => (event: Event) => void;
  outcome: VNode;
  /** For a view that shows its own progress, in place of `outcome`. */
  error?: unknown;
}

export function useAction(): Action {
  const [state, setState] = useState<{ busy?: true; done?: string; error?: unknown }>({});
  return {
    busy: state.busy ?? false,
    error: state.error,
    run: (work) => (event) => {
      event.preventDefault();
      if (state.busy) return;
      setState({ busy: true });
      work().then(
        (done) => {
          setState({ done });
        },
        (error: unknown) => {
          setState({ error });
        },
      );
    },
    outcome: (
      <>
        <div role="status">
          {state.busy && <p class="notice">{text.common.working}</p>}
          {state.done && <p class="notice good">{state.done}</p>}
        </div>
        {"error" in state && <Problem error={state.error} />}
      </>
    ),
  };
}
