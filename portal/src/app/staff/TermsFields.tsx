import type { VNode } from "preact";
import { text } from "../text";
import { Check, Select } from "../ui/parts";
import { capitalized, DURATIONS, durationWords, RIGHTS } from "../ui/words";
import type { Terms } from "./request";

export function TermsFields({ terms, onChange }: { terms: Terms; onChange: (terms: Terms) => void }): VNode {
  return (
    <div class="columns">
      <fieldset>
        <legend>{text.staff.request.rights}</legend>
        {RIGHTS.map(([bit, right]) => (
          <Check
            label={capitalized(text.common.rights[right])}
            value={Boolean(terms.rights & bit)}
            onChange={() => {
              onChange({ ...terms, rights: terms.rights ^ bit });
            }}
          />
        ))}
      </fieldset>
      <Select
        label={text.staff.request.duration}
        value={String(terms.hours)}
        options={DURATIONS.map((hours) => [String(hours), durationWords(hours)])}
        onChange={(hours) => {
          onChange({ ...terms, hours: Number(hours) });
        }}
      />
    </div>
  );
}
