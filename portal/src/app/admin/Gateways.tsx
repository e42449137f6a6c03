/** A hospital's gateways: the list, a new one, and one of them with its teams. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { addGateway, addTeamMember, removeGateway } from "../net/messages";
import { isActive } from "../net/status";
import type { Gateway, Member } from "../net/types";
import { teamsAt } from "../staff/teams";
import { text } from "../text";
import { listed } from "../text/locale";
import { Load, useAction } from "../ui/async";
import { Confirm, Heading, Input, Select } from "../ui/parts";
import { go, href, NoSuchPage } from "../ui/place";
import { requireAddress } from "../ui/Scan";
import { Address } from "../ui/Who";
import { teamName } from "./changes";
import { Roster, type Line } from "./parts";
import type { AdminProps, Office } from "./props";

export function gatewayName({ account }: Office, address: string): string {
  return text.staff.gateways.one(account.alias(address));
}

function NewGateway(props: AdminProps): VNode {
  const { account, hospital, place } = props;
  const words = text.staff.gateways;
  const [typed, setTyped] = useState("");
  const { run, outcome } = useAction();

  async function add(): Promise<undefined> {
    const address = requireAddress(typed);
    if (account.gateway(address)?.hospital_id === hospital)
      throw new Error(text.staff.admin.listed(gatewayName(props, address)));
    // The chain refuses these too, but only after the prompt to sign.
    const isPersons = account.clerks.some((one) => one.address === address) || (await account.chain.patientOf(address));
    if (isPersons) throw new Error(words.isPersons);

    await account.commit(addGateway(account.wallet.address, hospital, address));
    go(href(place, address));
  }

  return (
    <form class="card" onSubmit={run(add)}>
      <Heading>{words.add}</Heading>
      <p class="quiet">{words.powers}</p>
      <Input label={words.address} value={typed} onChange={setTyped} required verbatim />
      <p class="quiet under-field">{words.whereAddress}</p>
      <button class="primary">{words.submit}</button>
      {outcome}
    </form>
  );
}

function Teams(props: Office & { gateway: string; memberships: Member[]; onChanged: () => void }): VNode {
  const { account, hospital, gateway, memberships, onChanged } = props;
  const words = text.staff.gateways;
  const [chosen, setChosen] = useState("");
  const { run, outcome } = useAction();

  const joined = memberships.map(({ team_id }) => team_id);
  const others = teamsAt(account, hospital)
    .filter((id) => !joined.includes(id))
    .map((id): [string, string] => [id, teamName(props, id)]);

  async function add(): Promise<string> {
    await account.commit(addTeamMember(account.wallet.address, chosen, gateway));
    setChosen("");
    onChanged();
    return text.staff.teams.added(gatewayName(props, gateway));
  }

  return (
    <form onSubmit={run(add)}>
      <h3>{text.staff.teams.title}</h3>
      <p>{joined.length > 0 ? words.inTeams(listed(joined.map((id) => teamName(props, id)))) : words.inNoTeam}</p>
      {others.length > 0 && (
        <>
          <p class="notice warn">{words.teamWarning}</p>
          <Select
            label={words.team}
            value={chosen}
            onChange={setChosen}
            options={[["", text.staff.desk.chooseTeam], ...others]}
          />
          <button class="primary">{text.staff.teams.addMember}</button>
        </>
      )}
      {outcome}
    </form>
  );
}

function OneGateway({ gateway, ...props }: AdminProps & { gateway: Gateway }): VNode {
  const { account, hospital, onChanged } = props;
  const { address } = gateway;
  const words = text.staff.gateways;
  const { run, outcome } = useAction();
  const [admin, isWorking] = [account.wallet.address, isActive(gateway)];

  async function toggle(): Promise<string> {
    await account.commit(isWorking ? removeGateway(admin, address) : addGateway(admin, hospital, address));
    onChanged();
    return isWorking ? words.isRemoved : words.isBack;
  }

  return (
    <section class="card">
      <Heading key={isWorking}>{gatewayName(props, address)}</Heading>
      <p>
        <Address address={address} /> {!isWorking && <span class="tag">{words.removed}</span>}
      </p>
      <p class="quiet">
        {words.powers} {words.shownAs(account.name(address))}
      </p>
      {isWorking && (
        <Load from={() => account.chain.memberships(address)}>
          {(memberships, reload) => <Teams {...props} gateway={address} memberships={memberships} onChanged={reload} />}
        </Load>
      )}
      <p class="quiet">{isWorking ? words.removing : words.returning}</p>
      <Confirm label={isWorking ? words.remove : words.bringBack} onConfirm={run(toggle)} />
      {outcome}
    </section>
  );
}

export function Gateways(props: AdminProps): VNode {
  const { account, hospital, place } = props;
  const words = text.staff.gateways;
  const gateways = account.gateways.filter(({ hospital_id }) => hospital_id === hospital);
  const line = (gateway: Gateway): Line => ({
    id: gateway.address,
    name: gatewayName(props, gateway.address),
    more: !isActive(gateway) && <span class="tag">{words.removed}</span>,
  });

  const [shown] = place.rest;
  if (shown === undefined) return <Roster place={place} words={words} lines={gateways.map(line)} />;
  if (shown === "new") return <NewGateway {...props} />;

  const gateway = gateways.find(({ address }) => address === shown);
  return gateway ? <OneGateway {...props} gateway={gateway} /> : <NoSuchPage />;
}
