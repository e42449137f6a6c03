/** A hospital's care teams: the list, a new one, and one of them. */

import type { VNode } from "preact";
import { teamsAt } from "../staff/teams";
import { text } from "../text";
import { Load, useAction } from "../ui/async";
import { Heading } from "../ui/parts";
import { go, href, NoSuchPage } from "../ui/place";
import { checkedTeamName, nameOf, renameTeam, startTeam, teamName } from "./changes";
import { Members } from "./Members";
import { Roster, useName, type Line } from "./parts";
import type { AdminProps } from "./props";

/** `taken` is the other teams' names. */
type Props = AdminProps & { taken: string[] };

function NewTeam({ taken, ...props }: Props): VNode {
  const words = text.staff.teams;
  const [name, nameField] = useName(undefined, words.name);
  const { run, outcome } = useAction();

  async function create(): Promise<undefined> {
    go(href(props.place, await startTeam(props, checkedTeamName(name, taken))));
  }

  return (
    <form class="card" onSubmit={run(create)}>
      <Heading>{words.add}</Heading>
      <p class="quiet">{words.purpose}</p>
      {nameField}
      <button class="primary">{words.submit}</button>
      {outcome}
    </form>
  );
}

function OneTeam({ team, taken, ...props }: Props & { team: Line }): VNode {
  const words = text.staff.teams;
  const [name, nameField] = useName(nameOf(props, `team:${team.id}`), words.name);
  const { run, outcome } = useAction();

  async function rename(): Promise<string> {
    await renameTeam(props, team.id, checkedTeamName(name, taken));
    props.onChanged();
    return text.staff.admin.saved;
  }

  return (
    <section class="card">
      <Heading>{team.name}</Heading>
      <Load from={() => props.account.chain.members(team.id)}>
        {(members, reload) => <Members {...props} team={team.id} members={members} onChanged={reload} />}
      </Load>
      <form onSubmit={run(rename)}>
        <h3>{words.renaming}</h3>
        {nameField}
        <button>{words.rename}</button>
        {outcome}
      </form>
    </section>
  );
}

export function Teams(props: AdminProps): VNode {
  const { account, hospital, place } = props;
  const teams = teamsAt(account, hospital).map((id) => ({ id, name: teamName(props, id) }));

  const [shown] = place.rest;
  if (shown === undefined) return <Roster place={place} words={text.staff.teams} lines={teams} />;

  const taken = teams.filter(({ id }) => id !== shown).map(({ name }) => name);
  if (shown === "new") return <NewTeam {...props} taken={taken} />;

  const team = teams.find(({ id }) => id === shown);
  return team ? <OneTeam {...props} team={team} taken={taken} /> : <NoSuchPage />;
}
