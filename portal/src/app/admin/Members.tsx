/** A team's members, and adding and removing them. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { short } from "../net/account";
import { addTeamMember, removeTeamMember } from "../net/messages";
import { isActive } from "../net/status";
import type { Member } from "../net/types";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Confirm, Paged, Select } from "../ui/parts";
import { Address } from "../ui/Who";
import { when } from "../ui/words";
import { doctorName } from "./Doctors";
import { gatewayName } from "./Gateways";
import type { Office } from "./props";

function memberName(office: Office, address: string): string {
  return office.account.gateway(address) ? gatewayName(office, address) : doctorName(office, address);
}

export function Members(props: Office & { team: string; members: Member[]; onChanged: () => void }): VNode {
  const { account, hospital, team, members, onChanged } = props;
  const words = text.staff.teams;
  const [chosen, setChosen] = useState("");
  const { run, outcome } = useAction();
  const admin = account.wallet.address;

  const others = account.doctors
    .filter((one) => one.hospital_id === hospital && isActive(one))
    .filter(({ address }) => members.every(({ doctor }) => doctor !== address))
    .map(({ address, position }): [string, string] => [
      address,
      `${doctorName(props, address)}, ${position} (${short(address)})`,
    ])
    .sort(([, one], [, other]) => one.localeCompare(other));

  async function add(): Promise<string> {
    await account.commit(addTeamMember(admin, team, chosen));
    setChosen("");
    onChanged();
    return words.added(doctorName(props, chosen));
  }

  async function remove(doctor: string): Promise<string> {
    await account.commit(removeTeamMember(admin, team, doctor));
    onChanged();
    return words.takenOut(memberName(props, doctor));
  }

  return (
    <>
      <h3>{words.members}</h3>
      {members.length === 0 && <p class="empty">{words.noMembers}</p>}
      <Paged items={members}>
        {(shown) => (
          <ul class="list">
            {shown.map(({ doctor, joined_at }) => (
              <li key={doctor}>
                <div>
                  <strong>{memberName(props, doctor)}</strong> <Address address={doctor} />
                  <p class="quiet">{words.joined(when(joined_at))}</p>
                </div>
                <Confirm label={words.takeOut} onConfirm={run(() => remove(doctor))} />
              </li>
            ))}
          </ul>
        )}
      </Paged>
      <form onSubmit={run(add)}>
        <p class="notice warn">{words.warning}</p>
        <Select label={words.doctor} value={chosen} onChange={setChosen} options={[["", words.choose], ...others]} />
        <button class="primary">{words.addMember}</button>
      </form>
      {outcome}
    </>
  );
}
