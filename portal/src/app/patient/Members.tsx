/** Who is in a team, and since when. */

import type { VNode } from "preact";
import type { Member } from "../net/types";
import { Confirm, Fold } from "../ui/parts";
import { Who } from "../ui/Who";
import { counted, when } from "../ui/words";
import { isBlocked } from "./consents";
import type { ConsentProps } from "./props";

interface Props extends Pick<ConsentProps, "account" | "consents"> {
  members: Member[];
  /** Gives the handler that blocks a doctor. */
  block?: (doctor: string) => (event: Event) => void;
}

export function Members({ account, consents, members, block }: Props): VNode {
  if (members.length === 0) return <p class="quiet">It has no members now.</p>;

  // Whoever joined since the patient last looked comes first.
  const newestFirst = members.toSorted((one, other) => Number(other.joined_at) - Number(one.joined_at));
  return (
    <Fold title={counted(members.length, "member")}>
      <ul class="list">
        {newestFirst.map(({ doctor, joined_at }) => (
          <li key={doctor}>
            <div>
              <Who account={account} address={doctor} />
              <p class="quiet">Joined {when(joined_at)}</p>
            </div>
            {isBlocked(consents, doctor) ? (
              <span class="tag bad">Blocked</span>
            ) : (
              block && <Confirm label="Block" onConfirm={block(doctor)} />
            )}
          </li>
        ))}
      </ul>
    </Fold>
  );
}
