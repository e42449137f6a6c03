/** Waits for somebody else's answer to reach the chain. */

import type { ComponentChildren, VNode } from "preact";
import { text } from "../text";
import { Problem } from "../ui/async";
import { useWatch } from "./watch";

const EVERY_MS = 2000;
const MINUTES = 15;

interface Props<Answer> {
  /** Undefined while there is no answer. */
  ask: () => Promise<Answer | undefined>;
  waiting: string;
  /** Shown only until the answer has come. */
  meanwhile?: ComponentChildren;
  children: (answer: Answer) => ComponentChildren;
}

export function Awaiting<Answer>({ ask, waiting, meanwhile, children }: Props<Answer>): VNode {
  const [{ value, failure, hasGivenUp }, again] = useWatch(ask, {
    everyMs: EVERY_MS,
    forMs: MINUTES * 60_000,
    until: () => true,
  });

  return (
    <>
      {value === undefined && meanwhile}
      <div role="status">
        {value !== undefined ? (
          children(value)
        ) : hasGivenUp ? (
          <p class="notice warn">
            {text.staff.request.noAnswer(MINUTES)}{" "}
            <button type="button" onClick={again}>
              {text.staff.request.keepWaiting}
            </button>
          </p>
        ) : (
          <p class="notice">{waiting}</p>
        )}
      </div>
      {failure && <Problem error={failure.error} />}
    </>
  );
}
