/** Tells a patient of an open emergency request on their first page. The Access view has the rest. */

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { isOpen, standing } from "../../net/emergency";
import { now } from "../../net/hospital";
import { text } from "../../text";
import { Link } from "../../ui/place";
import type { PatientProps } from "../state/props";

async function hasOpenEmergency({ account: { chain }, patient }: PatientProps): Promise<boolean> {
  const [emergencies, { mode }] = await Promise.all([chain.emergencies({ patient }), chain.policy(patient)]);
  return emergencies.some((emergency) => isOpen(standing(emergency, mode, now())));
}

export function EmergencyAlert({ to, ...props }: PatientProps & { to: string }): VNode | null {
  const [isShown, setShown] = useState(false);
  useEffect(() => {
    // If the chain does not answer, the chart below says so.
    hasOpenEmergency(props).then(setShown, () => undefined);
  }, []);

  if (!isShown) return null;
  return (
    <p class="notice warn" role="alert">
      {text.patient.emergencies.alert} <Link to={to}>{text.patient.emergencies.see}</Link>
    </p>
  );
}
