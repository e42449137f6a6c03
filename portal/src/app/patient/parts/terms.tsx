/** The fields and words that the grant form and a request share. */

import type { VNode } from "preact";
import type { Account } from "../../net/account";
import { text } from "../../text";
import { Check } from "../../ui/parts";
import { categoryWords, grantWords, restrictedWords, RIGHTS, when } from "../../ui/words";
import type { Terms } from "../state/grantee";

export function toggled(items: string[], item: string): string[] {
  return items.includes(item) ? items.filter((other) => other !== item) : [...items, item].sort();
}

interface RightsProps {
  isTeam: boolean;
  offered: number;
  value: number;
  onChange: (rights: number) => void;
}

export function RightsChoice({ isTeam, offered, value, onChange }: RightsProps): VNode {
  return (
    <fieldset>
      <legend>{isTeam ? text.patient.grant.teamMay : text.patient.grant.doctorMay}</legend>
      {RIGHTS.filter(([bit]) => bit & offered).map(([bit, right]) => (
        <Check
          key={bit}
          label={text.common.rights[right]}
          value={(value & bit) > 0}
          onChange={() => {
            onChange(value ^ bit);
          }}
        />
      ))}
    </fieldset>
  );
}

interface CategoriesProps {
  account: Account;
  value: string[];
  onChange: (categories: string[]) => void;
}

export function CategoriesChoice({ account, value, onChange }: CategoriesProps): VNode {
  return (
    <fieldset>
      <legend>{text.patient.grant.categories}</legend>
      {account.categories.map((name) => (
        <Check
          key={name}
          label={categoryWords(name)}
          value={value.includes(name)}
          onChange={() => {
            onChange(toggled(value, name));
          }}
        />
      ))}
    </fieldset>
  );
}

/** What a grant means for restricted documents. */
export function Reach({
  account,
  isTeam,
  ...terms
}: Pick<Terms, "scope" | "categories"> & { account: Account; isTeam: boolean }): VNode {
  const said = restrictedWords(terms);
  const isYours = said === text.common.restricted.reached;
  return (
    <p class="notice" aria-live="polite">
      {isTeam ? text.patient.team.reach : isYours && account.isDelegate ? text.patient.asDelegate.reached : said}
    </p>
  );
}

export function heldWords(account: Account, held: Terms): string {
  return text.patient.grant.held(grantWords(account, held), when(held.expires_at));
}
