/** The fields that enrolling and making a card share. */

import type { VNode } from "preact";
import type { PatientNumber } from "../../client/identity";
import type { Account } from "../net/account";
import { birthFrom } from "../staff/birth";
import { teamsAt } from "../staff/teams";
import { TermsFields } from "../staff/TermsFields";
import { text } from "../text";
import { day } from "../text/locale";
import { Check, Input, Select } from "../ui/parts";
import { MAX_NUMBERS, NO_TEAM, type Draft } from "./draft";

const NOT_GIVEN = "-";

interface Props {
  draft: Draft;
  onChange: (change: Partial<Draft>) => void;
}

/** With the month as a word, so that the clerk sees how the date was read. */
function birthAsRead(typed: string): string {
  try {
    return text.staff.birth.readAs(day(birthFrom(typed)));
  } catch {
    return text.staff.birth.yearIsEnough;
  }
}

function NumberFields({ draft: { ids }, onChange }: Props): VNode {
  const words = text.staff.number;
  const edit = (at: number, part: keyof PatientNumber) => (typed: string) => {
    onChange({ ids: ids.map((id, index) => (index === at ? { ...id, [part]: typed } : id)) });
  };

  return (
    <>
      {ids.map(({ system, value }, at) => (
        <div class="pair">
          <Input label={at ? words.nth(at + 1) : words.value} verbatim value={value} onChange={edit(at, "value")} />
          <Input
            label={at ? words.nthSystem(at + 1) : words.system}
            verbatim
            value={system}
            onChange={edit(at, "system")}
          />
        </div>
      ))}
      <p class="quiet under-field">{words.purpose}</p>
      {ids.length < MAX_NUMBERS && (
        <button
          type="button"
          onClick={() => {
            onChange({ ids: [...ids, { system: "", value: "" }] });
          }}
        >
          {words.add}
        </button>
      )}
    </>
  );
}

export function PersonFields({ draft, onChange }: Props): VNode {
  const words = text.staff.person;
  const edit = (field: keyof Draft) => (typed: string) => {
    onChange({ [field]: typed });
  };

  return (
    <>
      <div class="pair">
        <Input label={words.given} value={draft.given} onChange={edit("given")} />
        <Input label={words.family} value={draft.family} onChange={edit("family")} />
        <Input label={words.born} required placeholder={words.bornHint} value={draft.born} onChange={edit("born")} />
        <Select
          label={words.sex}
          value={draft.sex || NOT_GIVEN}
          options={[[NOT_GIVEN, words.notGiven], ...Object.entries(words.sexes)]}
          onChange={(sex) => {
            onChange({ sex: sex === NOT_GIVEN ? "" : sex });
          }}
        />
      </div>
      <p class="quiet under-field">{birthAsRead(draft.born)}</p>
      <NumberFields draft={draft} onChange={onChange} />
    </>
  );
}

interface AccessProps extends Props {
  account: Account;
  hospital: string;
  labels: { recovery: string; gateways: string };
}

export function AccessFields({ account, hospital, labels, draft, onChange }: AccessProps): VNode {
  const words = text.staff.desk;
  const teams = teamsAt(account, hospital).map((id): [string, string] => [id, account.teamName(id)]);

  return (
    <>
      {teams.length === 0 ? (
        <p class="notice">{words.hasNoTeam}</p>
      ) : (
        <Select
          label={words.team}
          value={draft.team}
          options={[["", words.chooseTeam], ...teams, [NO_TEAM, words.noTeam]]}
          onChange={(team) => {
            onChange({ team });
          }}
        />
      )}
      {draft.team !== NO_TEAM && (
        <TermsFields
          terms={draft.terms}
          onChange={(terms) => {
            onChange({ terms });
          }}
        />
      )}
      {account.gatewaysAt(hospital).length > 0 && (
        <Check
          label={labels.gateways}
          value={draft.asksGateways}
          onChange={(asksGateways) => {
            onChange({ asksGateways });
          }}
        />
      )}
      <Check
        label={labels.recovery}
        value={draft.asksRecovery}
        onChange={(asksRecovery) => {
          onChange({ asksRecovery });
        }}
      />
    </>
  );
}
