/** Which hospitals may hand the record to a new key. */

import type { VNode } from "preact";
import { allowRecovery, type Message } from "../../net/messages";
import type { PatientState } from "../../net/types";
import { text } from "../../text";
import { useChanges } from "../parts/changes";
import { Row, type Act } from "../parts/Row";
import type { PatientProps } from "../state/props";
import { loadState } from "../state/record";

export function Recovery({
  account,
  patient,
  state,
  onChange,
}: PatientProps & { state: PatientState; onChange: () => void }): VNode {
  const { send, outcome } = useChanges(account, onChange);
  const words = text.patient.recovery;
  const allowed = state.recovery_hospitals;
  // Only a hospital that has seen who the patient is can recover.
  const able = state.confirmations.map(({ hospital_id }) => hospital_id).filter((id) => account.isActiveHospital(id));
  const hospitals = [...new Set([...allowed, ...able])].sort((one, other) => Number(one) - Number(other));

  /** The message replaces the whole list, so that is read afresh. */
  async function change(hospital: string, allows: boolean): Promise<Message[]> {
    const others = (await loadState(account, patient)).recovery_hospitals.filter((id) => id !== hospital);
    return [allowRecovery(patient, allows ? [...others, hospital] : others)];
  }

  function act(hospital: string): Act {
    const name = account.hospitalName(hospital);
    return allowed.includes(hospital)
      ? { label: words.forbid, onClick: send(() => change(hospital, false), words.forbidden(name)) }
      : { label: words.allow, onClick: send(() => change(hospital, true), words.allowed(name)) };
  }

  return (
    <section class="card" aria-labelledby="recovery-title">
      <h2 id="recovery-title">{words.title}</h2>
      <p class="quiet">{words.explanation}</p>
      {outcome}
      {hospitals.length === 0 && <p class="empty">{words.none}</p>}
      <ul class="list">
        {hospitals.map((hospital) => (
          <li key={hospital}>
            <Row act={act(hospital)}>
              <strong>{account.hospitalName(hospital)}</strong>
              <p class="quiet">{allowed.includes(hospital) ? words.may : words.mayNot}</p>
            </Row>
          </li>
        ))}
      </ul>
    </section>
  );
}
