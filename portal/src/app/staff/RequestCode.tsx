/** A request for access, for the patient to scan or to be sent. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { askingLink, type Asking } from "../net/asking";
import { text } from "../text";
import { listed } from "../text/locale";
import { useAction } from "../ui/async";
import { Qr } from "../ui/Qr";
import { durationWords, rightsWords } from "../ui/words";
import "./staff.css";

function Link({ link }: { link: string }): VNode {
  const words = text.staff.request;
  const { run, outcome } = useAction();

  async function copy(): Promise<string> {
    try {
      await navigator.clipboard.writeText(link);
    } catch {
      throw new Error(words.notCopied);
    }
    return words.copied;
  }

  return (
    <>
      <div class="request-link">
        <input
          readOnly
          aria-label={words.link}
          value={link}
          onFocus={({ currentTarget }) => {
            currentTarget.select();
          }}
        />
        <button type="button" onClick={run(copy)}>
          {words.copy}
        </button>
      </div>
      {outcome}
    </>
  );
}

export function RequestCode({
  account,
  patient,
  asking,
}: {
  account: Account;
  patient: string;
  asking: Asking;
}): VNode {
  const words = text.staff.request;
  const { grantee, rights, hospitals, hours, recovery, gateways } = asking;
  const link = askingLink(account.settings, location.href, patient, asking);
  const terms = {
    rights: rightsWords(rights),
    hospitals: listed(hospitals.map((id) => account.hospitalName(id))),
    duration: durationWords(hours),
  };

  return (
    <div class="request">
      <p>{words.howTo}</p>
      <Qr content={link} label={words.code} />
      {grantee && (
        <p>{"team" in grantee ? words.forTeam(account.teamName(grantee.team), terms) : words.forYou(terms)}</p>
      )}
      {gateways && <p>{words.forGateways(account.hospitalName(gateways))}</p>}
      {recovery && <p>{words.forRecovery(account.hospitalName(recovery))}</p>}
      <Link key={link} link={link} />
    </div>
  );
}
