/** Chooses a care team, and says what it means to let one in. */

import type { VNode } from "preact";
import { Load } from "../ui/async";
import { Select } from "../ui/parts";
import { needsUpgrade } from "../ui/words";
import { Members } from "./Members";
import type { ConsentProps } from "./props";

interface Props extends Pick<ConsentProps, "account" | "consents"> {
  value: string;
  onChange: (team: string) => void;
}

export function TeamChoice({ account, consents, value, onChange }: Props): VNode {
  if (!account.teams) return <p class="notice warn">{needsUpgrade("You can give a team access")}</p>;

  const isActive = (id: string): boolean =>
    account.hospitals.some((one) => one.id === id && one.status === "STATUS_ACTIVE");
  const teams = account.teams.filter(({ hospital_id }) => isActive(hospital_id));
  const chosen = teams.find(({ id }) => id === value);
  const options = teams
    .map(({ id }): [string, string] => [id, account.teamName(id)])
    .sort(([, one], [, other]) => one.localeCompare(other));

  return (
    <>
      <Select
        label="Team"
        value={value}
        onChange={onChange}
        options={[["", teams.length > 0 ? "Choose a team" : "No hospital has a team yet"], ...options]}
      />
      {chosen && (
        <>
          <p class="notice warn">
            You trust {account.hospitalName(chosen.hospital_id)} to choose this team's members. Whoever it adds later
            gets in too, unless you block them.
          </p>
          <Load key={chosen.id} from={() => account.chain.members(chosen.id)}>
            {(members) => <Members account={account} consents={consents} members={members} />}
          </Load>
        </>
      )}
    </>
  );
}
