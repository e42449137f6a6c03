/** The hospitals' own systems that may add results, or could be allowed to. */

import type { VNode } from "preact";
import { forGateway, GATEWAY_RIGHTS, gatewayTerms } from "../../net/gateways";
import { now } from "../../net/hospital";
import { revokeAccess, unblockDoctor } from "../../net/messages";
import type { Gateway } from "../../net/types";
import { text } from "../../text";
import { listed } from "../../text/locale";
import { Confirm } from "../../ui/parts";
import { Who } from "../../ui/Who";
import { grantWords, when } from "../../ui/words";
import { useChanges, type Send } from "../parts/changes";
import { Row } from "../parts/Row";
import { isBlocked, teamsAdmitting, type Consents } from "../state/consents";
import { grantTo } from "../state/grantee";
import type { ConsentProps } from "../state/props";
import { blocking } from "./blocking";

/** The teams whose grants let it file, whatever becomes of its own. */
function teamsFeeding(consents: Consents, { address }: Gateway): string[] {
  const writing = consents.teamGrants.filter(({ rights }) => rights & GATEWAY_RIGHTS).map(({ team_id }) => team_id);
  return teamsAdmitting(consents, address).filter((team) => writing.includes(team));
}

function One({ gateway, send, ...props }: ConsentProps & { gateway: Gateway; send: Send }): VNode {
  const { account, patient, powers, consents } = props;
  const { address, hospital_id } = gateway;
  const { gateways: words, access, blocks } = text.patient;

  const grants = consents.grants.filter(({ doctor }) => doctor === address);
  const teams = listed(teamsFeeding(consents, gateway).map((id) => access.quoted(account.teamName(id))));
  const [isShutOut, isWorking] = [isBlocked(consents, address), account.gatewaysAt(hospital_id).includes(address)];
  const isAllowed = grants.some(({ scope }) => scope === `hospital:${hospital_id}`);
  const allow = send(() => [grantTo(patient, { doctor: address }, gatewayTerms(hospital_id, now()))], words.allowed);

  return (
    <li>
      <div>
        <Row act={blocking(props, send, address)}>
          <Who account={account} address={address} strong /> {isShutOut && <span class="tag bad">{blocks.tag}</span>}
        </Row>
        {!isWorking && <p class="quiet">{words.removed}</p>}
        {isShutOut && <p class="quiet">{words.suspended}</p>}
        {teams && <p class="notice warn">{words.through(teams)}</p>}
        {grants.map((grant) => (
          <Row
            key={grant.scope}
            act={powers.revoke && { label: access.revoke, onClick: send(() => [revokeAccess(grant)], words.revoked) }}
          >
            <p>{grant.rights & GATEWAY_RIGHTS ? access.can(grantWords(account, forGateway(grant))) : words.useless}</p>
            <p class="quiet">{access.until(when(grant.expires_at))}</p>
          </Row>
        ))}
        {isWorking && !isShutOut && !isAllowed && (
          <Row act={powers.grant && { label: words.allow, onClick: allow }}>
            <p>{words.notAllowed}</p>
          </Row>
        )}
        {isShutOut && powers.grant && (
          <Confirm label={blocks.unblock} onConfirm={send(() => [unblockDoctor(patient, address)], words.unblocked)} />
        )}
      </div>
    </li>
  );
}

/** `hospitals` is those that know the patient. Another's gateway shows only if a grant, a team or a block names it. */
export function Gateways({ hospitals, ...props }: ConsentProps & { hospitals: string[] }): VNode | null {
  const { account, consents, onChange } = props;
  const { send, outcome } = useChanges(account, onChange);
  const words = text.patient.gateways;

  const named = [...consents.grants, ...consents.members, ...consents.blocks].map(({ doctor }) => doctor);
  const wanted = new Set([...named, ...hospitals.flatMap((id) => account.gatewaysAt(id))]);
  const gateways = account.gateways.filter(({ address }) => wanted.has(address));
  if (gateways.length === 0) return null;

  return (
    <section class="card" aria-labelledby="gateways-title">
      <h2 id="gateways-title">{words.title}</h2>
      <p class="quiet">{words.explanation}</p>
      {outcome}
      <ul class="list">
        {gateways.map((gateway) => (
          <One key={gateway.address} {...props} gateway={gateway} send={send} />
        ))}
      </ul>
    </section>
  );
}
