/** Chooses a care team, and says what it means to let one in. */

import type { VNode } from "preact";
import { text } from "../../text";
import { Load } from "../../ui/async";
import { Select } from "../../ui/parts";
import { needsUpgrade } from "../../ui/words";
import { Members } from "../parts/Members";
import type { ConsentProps } from "../state/props";

interface Props extends Pick<ConsentProps, "account" | "consents"> {
  value: string;
  onChange: (team: string) => void;
}

export function TeamChoice({ account, consents, value, onChange }: Props): VNode {
  const words = text.patient.team;
  if (!account.teams) return <p class="notice warn">{needsUpgrade(words.later)}</p>;

  const teams = account.teams.filter(({ hospital_id }) => account.isActiveHospital(hospital_id));
  const chosen = teams.find(({ id }) => id === value);
  const options = teams
    .map(({ id }): [string, string] => [id, account.teamName(id)])
    .sort(([, one], [, other]) => one.localeCompare(other));

  return (
    <>
      <Select
        label={words.label}
        value={value}
        onChange={onChange}
        options={[["", teams.length > 0 ? words.choose : words.none], ...options]}
      />
      {chosen && (
        <>
          <p class="notice warn">{words.trust(account.hospitalName(chosen.hospital_id))}</p>
          <Load key={chosen.id} from={() => account.chain.members(chosen.id)}>
            {(members) => <Members account={account} consents={consents} members={members} />}
          </Load>
        </>
      )}
    </>
  );
}
