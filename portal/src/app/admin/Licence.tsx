/** Says when a doctor has no licence in force, which is not the administrator's to give. */

import type { VNode } from "preact";
import type { Account } from "../net/account";
import { now } from "../net/hospital";
import { isActive } from "../net/status";
import { useWatch } from "../staff/watch";
import { text } from "../text";
import { listed } from "../text/locale";
import { Load } from "../ui/async";
import { when } from "../ui/words";

interface Props {
  account: Account;
  doctor: string;
}

/** Zero if there is none in force. */
async function licensedUntil({ account, doctor }: Props): Promise<number> {
  const ends = (await account.chain.licences(doctor)).map(({ expires_at }) => Number(expires_at));
  return Math.max(0, ...ends.filter((end) => end > now()));
}

export function LicenceTag(props: Props): VNode | null {
  const [{ value: until }] = useWatch(() => licensedUntil(props), { everyMs: 0, forMs: 0 });
  return until === 0 ? <span class="tag warn">{text.staff.doctors.unlicensed}</span> : null;
}

export function Licence(props: Props): VNode {
  const words = text.staff.doctors;
  const { institutions, chain } = props.account;
  const issuers = institutions.filter((one) => one.kind === "KIND_LICENSER" && isActive(one));

  return (
    <Load from={() => Promise.all([licensedUntil(props), chain.requiresLicences()])}>
      {([until, isRequired]) =>
        until > 0 ? (
          <p class="quiet">{words.licensed(when(until))}</p>
        ) : (
          <p class="notice warn">
            {isRequired ? words.needsLicence : words.lacksLicence}{" "}
            {issuers.length > 0 ? words.issuers(listed(issuers.map(({ name }) => name))) : words.noIssuer}
          </p>
        )
      }
    </Load>
  );
}
