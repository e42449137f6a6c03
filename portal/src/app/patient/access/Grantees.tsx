/** Everybody who can read the record now, and taking that back. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { groupedBy, type Some } from "../../chart/merge/order";
import { revokeAccess, revokeTeam } from "../../net/messages";
import type { Delegation, Grant, TeamGrant } from "../../net/types";
import { text } from "../../text";
import { listed } from "../../text/locale";
import { Who } from "../../ui/Who";
import { grantWords, when } from "../../ui/words";
import { useChanges } from "../parts/changes";
import { DelegateRows } from "../parts/DelegateRows";
import { Members } from "../parts/Members";
import { Row } from "../parts/Row";
import { isBlocked, teamsAdmitting, type Consents } from "../state/consents";
import type { ConsentProps } from "../state/props";
import { isPractising } from "../state/record";
import { blocking } from "./blocking";
import { EmergencyRow } from "./Emergencies";
import type { EmergencyRequest } from "./requests";

/** Every way into the record. */
export interface Admitted {
  consents: Consents;
  delegations: Delegation[];
  requests: EmergencyRequest[];
}

interface TermsProps<Kind> extends Pick<ConsentProps, "account" | "powers"> {
  grants: Kind[];
  revoke: (grants: Kind[]) => (event: Event) => void;
}

/** One grantee's grants, each with its own button, and one for them all. */
function Terms<Kind extends Grant | TeamGrant>({ account, powers, grants, revoke }: TermsProps<Kind>): VNode {
  const words = text.patient.access;
  return (
    <>
      {grants.map((grant) => (
        <Row key={grant.scope} act={powers.revoke && { label: words.revoke, onClick: revoke([grant]) }}>
          <p>{words.can(grantWords(account, grant))}</p>
          <p class="quiet">{words.until(when(grant.expires_at))}</p>
        </Row>
      ))}
      {powers.revoke && grants.length > 1 && (
        <button type="button" class="revoke-all" onClick={revoke(grants)}>
          {words.revokeAll(grants.length)}
        </button>
      )}
    </>
  );
}

export function Grantees({ delegations, requests, ...props }: ConsentProps & Admitted): VNode {
  const { account, consents, onChange } = props;
  const { send, outcome } = useChanges(account, onChange);
  const [lastRevoked, setLastRevoked] = useState("");
  const words = text.patient.access;
  const teamsOf = (doctor: string): string =>
    listed(teamsAdmitting(consents, doctor).map((id) => words.quoted(account.teamName(id))));

  function doctorRow(grants: Some<Grant>): VNode {
    const [{ doctor }] = grants;
    const revoke = (some: Grant[]): ((event: Event) => void) =>
      send(
        () => {
          setLastRevoked(doctor);
          return some.map(revokeAccess);
        },
        teamsOf(doctor) ? words.ownRevoked : words.revoked,
      );

    return (
      <li key={doctor}>
        <div>
          <Row act={blocking(props, send, doctor)}>
            <Who account={account} address={doctor} strong />
          </Row>
          {isBlocked(consents, doctor) && <p class="quiet">{words.suspended}</p>}
          {account.doctor(doctor) && !isPractising(account, doctor) && <p class="quiet">{words.left}</p>}
          {teamsOf(doctor) && <p class="quiet">{words.alsoThrough(teamsOf(doctor))}</p>}
          <Terms {...props} grants={grants} revoke={revoke} />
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
          <Terms {...props} grants={grants} revoke={(some) => send(() => some.map(revokeTeam), words.teamRevoked)} />
          <Members {...props} members={members} open block={(doctor) => blocking(props, send, doctor)} />
        </div>
      </li>
    );
  }

  const inForce = requests.filter(({ state }) => state === "in force");
  // A gateway reads nothing, and has a list of its own.
  const readersGrants = consents.grants.filter(({ doctor }) => !account.gateway(doctor));
  const hasNoGrant = readersGrants.length + consents.teamGrants.length === 0;
  const { noGrant } = account.isDelegate ? text.patient.asDelegate : words;
  const isStillIn = teamsOf(lastRevoked) && !consents.grants.some(({ doctor }) => doctor === lastRevoked);
  return (
    <section class="card" aria-labelledby="grantees-title">
      <h2 id="grantees-title">{words.title}</h2>
      {outcome}
      {isStillIn && (
        <div class="notice warn" role="alert">
          <Row act={blocking(props, send, lastRevoked)}>
            {words.stillThrough(account.name(lastRevoked), teamsOf(lastRevoked))}
          </Row>
        </div>
      )}
      <ul class="list">
        {inForce.map((request) => (
          <EmergencyRow key={`emergency ${request.id}`} {...props} request={request} send={send} />
        ))}
        {groupedBy(readersGrants, ({ doctor }) => [doctor]).map(doctorRow)}
        <DelegateRows {...props} delegations={delegations} send={send} />
        {groupedBy(consents.teamGrants, ({ team_id }) => [team_id]).map(teamRow)}
      </ul>
      {hasNoGrant && <p class="empty">{consents.grants.length > 0 ? words.noReader : noGrant}</p>}
    </section>
  );
}
