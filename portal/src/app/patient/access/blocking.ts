import { blockDoctor } from "../../net/messages";
import { text } from "../../text";
import type { Send } from "../parts/changes";
import type { Act } from "../parts/Row";
import { isBlocked } from "../state/consents";
import type { ConsentProps } from "../state/props";

/** The button that blocks someone, if they can be blocked from here. */
export function blocking(
  { account, patient, powers, consents }: ConsentProps,
  send: Send,
  doctor: string,
): Act | false {
  if (!powers.revoke || !account.isUpgraded || !account.doctor(doctor) || isBlocked(consents, doctor)) return false;

  const { block, blocked } = text.patient.blocks;
  return { label: block, onClick: send(() => [blockDoctor(patient, doctor)], blocked) };
}
