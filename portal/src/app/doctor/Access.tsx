/** What a doctor may do in one patient's record. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { isTeams } from "../net/coverage";
import { text } from "../text";
import { grantWords, when } from "../ui/words";
import type { Patient } from "./patients";

export function Grants({ account, patient }: { account: Account; patient: Patient }): VNode {
  const words = text.doctor.grant;
  return (
    <>
      {patient.grants.map((grant) => {
        const [what, until] = [grantWords(account, grant), when(grant.expires_at)];
        return (
          <p class="quiet">
            {isTeams(grant) ? words.teams(what, until, account.teamName(grant.team_id ?? "")) : words.own(what, until)}
          </p>
        );
      })}
    </>
  );
}

export function EmergencyTag({ patient: { emergency } }: { patient: Patient }): VNode | null {
  return emergency ? <span class="tag warn">{text.doctor.emergency.standings[emergency.standing]}</span> : null;
}
