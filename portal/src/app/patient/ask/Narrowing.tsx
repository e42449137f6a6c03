/** The ways to give less than was asked. Each is one tap. */

import type { VNode } from "preact";
import type { Account } from "../../net/account";
import type { Asking } from "../../net/asking";
import { text } from "../../text";
import { Check } from "../../ui/parts";
import { DURATIONS, durationWords } from "../../ui/words";
import { CategoriesChoice, Reach, RightsChoice, toggled } from "../parts/terms";
import type { Choice } from "./answer";

interface Props {
  account: Account;
  asking: Asking;
  isTeam: boolean;
  choice: Choice;
  onChange: (part: Partial<Choice>) => void;
}

export function Narrowing({ account, asking, isTeam, choice, onChange }: Props): VNode {
  const words = text.patient.ask;
  const hospitals = [...new Set(asking.hospitals)];
  const durations = [...DURATIONS.filter((hours) => hours < asking.hours), asking.hours];

  return (
    <>
      <h3>{words.narrow}</h3>
      <RightsChoice
        isTeam={isTeam}
        offered={asking.rights}
        value={choice.rights}
        onChange={(rights) => {
          onChange({ rights });
        }}
      />
      {hospitals.length > 1 && (
        <fieldset>
          <legend>{words.hospitals}</legend>
          {hospitals.map((id) => (
            <Check
              key={id}
              label={account.hospitalName(id)}
              value={choice.hospitals.includes(id)}
              onChange={() => {
                onChange({ hospitals: toggled([...new Set(choice.hospitals)], id) });
              }}
            />
          ))}
        </fieldset>
      )}
      {durations.length > 1 && (
        <fieldset>
          <legend>{text.patient.grant.duration}</legend>
          {durations.map((hours) => (
            <label key={hours} class="check">
              <input
                type="radio"
                name="hours"
                checked={choice.hours === hours}
                onChange={() => {
                  onChange({ hours });
                }}
              />
              {durationWords(hours)}
            </label>
          ))}
        </fieldset>
      )}
      <CategoriesChoice
        account={account}
        value={choice.categories}
        onChange={(categories) => {
          onChange({ categories });
        }}
      />
      <Reach account={account} isTeam={isTeam} scope="" categories={choice.categories} />
    </>
  );
}
