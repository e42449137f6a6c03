/** The doctors and teams that hold a grant, and taking it back. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { groupedBy, type Some } from "../chart/merge/order";
import { blockDoctor, revokeAccess, revokeTeam, type Message } from "../net/messages";
import type { Grant, TeamGrant } from "../net/types";
import { useAction } from "../ui/async";
import { Confirm } from "../ui/parts";
import { Who } from "../ui/Who";
import { grantWords, listed, when } from "../ui/words";
import { isBlocked, teamsAdmitting } from "./consents";
import { Members } from "./Members";
import type { ConsentProps } from "./props";

type Handler = (event: Event) => void;

/** One grantee's grants, each with its own button, and one for them all. */
function Terms<Kind extends Grant | TeamGrant>({
  account,
  grants,
  revoke,
}: Pick<ConsentProps, "account"> & { grants: Kind[]; revoke: (grants: Kind[]) => Handler }): VNode {
  return (
    <>
      {grants.map((grant) => (
        <div key={grant.scope} class="terms">
          <div>
            <p>Can {grantWords(account, grant)}</p>
            <p class="quiet">Until {when(grant.expires_at)}</p>
          </div>
          <Confirm label="Revoke" onConfirm={revoke([grant])} />
        </div>
      ))}
      {grants.length > 1 && <Confirm label={`Revoke all ${grants.length}`} onConfirm={revoke(grants)} />}
    </>
  );
}

export function Grantees({ account, patient, consents, onChange }: ConsentProps): VNode {
  const { run, outcome } = useAction();
  const [lastRevoked, setLastRevoked] = useState("");
  const teamsOf = (doctor: string): string =>
    listed(teamsAdmitting(consents, doctor).map((id) => `“${account.teamName(id)}”`));

  const send = (messages: Message[], done: string, revoked = ""): Handler =>
    run(async () => {
      await account.commit(...messages);
      setLastRevoked(revoked);
      onChange();
      return done;
    });
  const block = (doctor: string): Handler => send([blockDoctor(patient, doctor)], "The doctor is blocked.");

  function doctorRow(grants: Some<Grant>): VNode {
    const [{ doctor }] = grants;
    const done = teamsOf(doctor) ? "The doctor's own access is revoked." : "Access is revoked.";
    return (
      <li key={doctor}>
        <div>
          <Who account={account} address={doctor} strong />
          {isBlocked(consents, doctor) && (
            <p class="quiet">Blocked: what follows has no effect until you unblock them.</p>
          )}
          {teamsOf(doctor) && <p class="quiet">Also gets in through {teamsOf(doctor)}.</p>}
          <Terms account={account} grants={grants} revoke={(some) => send(some.map(revokeAccess), done, doctor)} />
        </div>
      </li>
    );
  }

  function teamRow(grants: Some<TeamGrant>): VNode {
    const [{ team_id }] = grants;
    const members = consents.members.filter((member) => member.team_id === team_id);
    return (
      <li key={team_id}>
        <div>
          <strong>{account.teamName(team_id)}</strong>
          <Terms
            account={account}
            grants={grants}
            revoke={(some) => send(some.map(revokeTeam), "The team's access is revoked.")}
          />
          <Members account={account} consents={consents} members={members} block={block} />
        </div>
      </li>
    );
  }

  return (
    <section class="card" aria-labelledby="grantees-title">
      <h2 id="grantees-title">Who has access</h2>
      {consents.grants.length + consents.teamGrants.length === 0 && <p class="empty">Nobody has a grant from you.</p>}
      <ul class="list">
        {groupedBy(consents.grants, ({ doctor }) => [doctor]).map(doctorRow)}
        {groupedBy(consents.teamGrants, ({ team_id }) => [team_id]).map(teamRow)}
      </ul>
      {outcome}
      {teamsOf(lastRevoked) && (
        <div class="notice warn" role="alert">
          <p>
            {account.name(lastRevoked)} still gets in through {teamsOf(lastRevoked)}. To keep them out, block them.
          </p>
          <Confirm label="Block this doctor" onConfirm={block(lastRevoked)} />
        </div>
      )}
    </section>
  );
}
