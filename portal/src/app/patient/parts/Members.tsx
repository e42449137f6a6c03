/** Who is in a team, and since when. */

import type { VNode } from "preact";
import type { Member } from "../../net/types";
import { text } from "../../text";
import { Fold, Paged } from "../../ui/parts";
import { Who } from "../../ui/Who";
import { when } from "../../ui/words";
import { isBlocked } from "../state/consents";
import type { ConsentProps } from "../state/props";
import { Row, type Act } from "./Row";

interface Props extends Pick<ConsentProps, "account" | "consents"> {
  members: Member[];
  open?: boolean;
  block?: (doctor: string) => Act | false;
}

export function Members({ account, consents, members, open, block }: Props): VNode {
  const words = text.patient.team;
  if (members.length === 0) return <p class="quiet">{words.noMembers}</p>;

  // Whoever joined since the patient last looked comes first.
  const newestFirst = members.toSorted((one, other) => Number(other.joined_at) - Number(one.joined_at));
  return (
    <Fold title={words.members(members.length)} open={open}>
      <Paged items={newestFirst}>
        {(shown) => (
          <ul class="list members">
            {shown.map(({ doctor, joined_at }) => (
              <li key={doctor}>
                <Row act={block?.(doctor)}>
                  <Who account={account} address={doctor} />{" "}
                  {isBlocked(consents, doctor) && <span class="tag bad">{text.patient.blocks.tag}</span>}
                  {account.gateway(doctor) && <p class="quiet">{text.patient.gateways.neverReads}</p>}
                  <p class="quiet">{words.joined(when(joined_at))}</p>
                </Row>
              </li>
            ))}
          </ul>
        )}
      </Paged>
    </Fold>
  );
}
