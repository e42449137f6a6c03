/** The choice of an emergency policy. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Mode, Policy } from "../net/types";
import { useAction } from "../ui/async";
import { Check } from "../ui/parts";

const CHOICES: [Mode, string, string][] = [
  [
    "MODE_ARBITER",
    "After an arbiter approves (suggested)",
    "A licensed doctor gives a reason, and an independent arbiter, such as a court, must agree first.",
  ],
  [
    "MODE_BREAK_GLASS",
    "At once, reviewed afterwards",
    "Any licensed doctor can read straight away by giving a reason. Fastest, but misuse is caught only later.",
  ],
  ["MODE_NONE", "Never", "Nobody reads without your grant, even if you are unconscious."],
];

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
  return (
    <form onSubmit={run(() => onSubmit(policy).then(() => "Your emergency policy is saved."))}>
      <fieldset>
        <legend>If you cannot give consent, when may a doctor read your record?</legend>
        <p class="quiet">
          Emergency access is for reading only, lasts a limited time and is logged. You can end it at any time. If you
          allow it, a doctor of any hospital can find you by your exact patient number.
        </p>
        <p class="notice">Emergency access reaches your restricted documents too.</p>
        {CHOICES.map(([mode, title, explanation]) => (
          <label class="choice">
            <input
              type="radio"
              name="mode"
              checked={policy.mode === mode}
              onChange={() => {
                setPolicy({ ...policy, mode });
              }}
            />
            <span>
              <strong>{title}</strong>
              <br />
              {explanation}
            </span>
          </label>
        ))}
      </fieldset>
      <Check
        label="In an emergency, go ahead even if my notice cannot be sent"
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
