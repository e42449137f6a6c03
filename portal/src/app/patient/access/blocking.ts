import { blockDoctor, removeDelegate, type Message } from "../../net/messages";
import { text } from "../../text";
import type { Send } from "../parts/changes";
import type { Act } from "../parts/Row";
import { isBlocked } from "../state/consents";
import { loadDelegations } from "../state/powers";
import type { ConsentProps, PatientProps } from "../state/props";

/** A block does not stop a delegate, who could even lift it. Only the patient can end a delegation. */
export async function blockMessages({ account, patient }: PatientProps, doctor: string): Promise<Message[]> {
  const held = (await loadDelegations(account, patient)).filter(({ delegate }) => delegate === doctor);
  if (held.length > 0 && account.isDelegate) throw new Error(text.patient.blocks.isDelegate);

  return [blockDoctor(patient, doctor), ...held.map((one) => removeDelegate(patient, doctor, one.message_type))];
}

/** The button that blocks someone, if they can be blocked from here. */
export function blocking(
  { account, patient, powers, consents }: ConsentProps,
  send: Send,
  doctor: string,
): Act | false {
  const isBlockable = account.doctor(doctor) ?? account.gateway(doctor);
  if (!powers.revoke || !account.isUpgraded || !isBlockable || isBlocked(consents, doctor)) return false;

  const { blocked } = account.gateway(doctor) ? text.patient.gateways : text.patient.blocks;
  return {
    label: text.patient.blocks.block,
    onClick: send(() => blockMessages({ account, patient }, doctor), blocked),
  };
}
