/** Who asks, and for what. Every name is from the directory, and none from the link. */

import type { VNode } from "preact";
import type { Account } from "../../net/account";
import type { Asking } from "../../net/asking";
import type { Member } from "../../net/types";
import { text } from "../../text";
import { listed } from "../../text/locale";
import { Who } from "../../ui/Who";
import { durationWords, rightsWords } from "../../ui/words";
import { Members } from "../parts/Members";
import type { Consents } from "../state/consents";
import { granteeName, type Grantee } from "../state/grantee";

/** More would push the choices off the screen. */
const FEW_MEMBERS = 4;

interface Props {
  account: Account;
  consents: Consents;
  asking: Asking;
  grantee: Grantee;
  members: Member[];
}

export function Asker({ account, consents, asking, grantee, members }: Props): VNode {
  const words = text.patient.ask;
  const subject = "team" in grantee ? `team:${grantee.team}` : `doctor:${grantee.doctor}`;
  const isNamed = account.isUpgraded && account.names.at(subject) !== undefined;
  const team = "team" in grantee ? account.teams?.find(({ id }) => id === grantee.team) : undefined;
  const hospitals = listed([...new Set(asking.hospitals)].map((id) => account.hospitalName(id)));

  return (
    <>
      <div class="asker">
        <p>
          {"doctor" in grantee ? (
            <Who account={account} address={grantee.doctor} strong />
          ) : (
            <strong>{granteeName(account, grantee)}</strong>
          )}
        </p>
        <p>{words.asks(rightsWords(asking.rights), hospitals, durationWords(asking.hours))}</p>
      </div>
      {!isNamed && <p class="notice bad">{words.unnamed}</p>}
      {team && (
        <>
          <p class="quiet">{text.patient.team.trust(account.hospitalName(team.hospital_id))}</p>
          <Members account={account} consents={consents} members={members} open={members.length <= FEW_MEMBERS} />
        </>
      )}
    </>
  );
}
