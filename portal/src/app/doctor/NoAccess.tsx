import type { VNode } from "preact";
import { PatientName } from "../staff/PatientName";
import { text } from "../text";
import { Heading } from "../ui/parts";
import { href, Link } from "../ui/place";
import { EmergencyTag } from "./Access";
import type { PatientProps } from "./props";

export function NoAccess({ account, patient, place }: PatientProps): VNode {
  const words = text.doctor;
  return (
    <section class="card">
      <Heading>{words.closed}</Heading>
      <PatientName account={account} patient={patient.id} />
      <p>{words.noAccess}</p>
      <EmergencyTag patient={patient} />
      <div class="row actions">
        <Link to={href(place, "ask")} look="button primary">
          {words.ask.title}
        </Link>
        <Link to={href(place, "emergency")} look="button">
          {words.emergency.start}
        </Link>
      </div>
    </section>
  );
}
