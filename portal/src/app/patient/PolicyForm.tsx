/** The choice of an emergency policy. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Mode, Policy } from "../net/types";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Check } from "../ui/parts";

const MODES: Mode[] = ["MODE_ARBITER", "MODE_BREAK_GLASS", "MODE_NONE"];

export function PolicyForm({
  initial,
  submit,
  onSubmit,
}: {
  initial: Policy;
  submit: string;
  onSubmit: (policy: Policy) => Promise<void>;
}): VNode {
  const [policy, setPolicy] = useState(initial);
  const { run, outcome } = useAction();
  const words = text.patient.policy;
  return (
    <form onSubmit={run(() => onSubmit(policy).then(() => words.saved))}>
      <fieldset>
        <legend>{words.question}</legend>
        <p class="quiet">{words.explanation}</p>
        <p class="notice">{words.restricted}</p>
        {MODES.map((mode) => (
          <label key={mode} class="choice">
            <input
              type="radio"
              name="mode"
              checked={policy.mode === mode}
              onChange={() => {
                setPolicy({ ...policy, mode });
              }}
            />
            <span>
              <strong>{words.modes[mode].title}</strong>
              <br />
              {words.modes[mode].explanation}
            </span>
          </label>
        ))}
      </fieldset>
      <Check
        label={words.withoutNotice}
        value={policy.allow_without_notice}
        onChange={(allow_without_notice) => {
          setPolicy({ ...policy, allow_without_notice });
        }}
      />
      <p>
        <button class="primary">{submit}</button>
      </p>
      {outcome}
    </form>
  );
}
