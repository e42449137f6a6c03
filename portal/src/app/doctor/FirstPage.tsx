/** The ways to a patient: by their number or name, by their code, and from the list. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Account } from "../net/account";
import { isActive } from "../net/status";
import type { Doctor } from "../net/types";
import { patientFrom } from "../staff/entered";
import { Finder } from "../staff/Finder";
import { text } from "../text";
import { useAction } from "../ui/async";
import { go, href, Link, type Place } from "../ui/place";
import { CodeField } from "../ui/Scan";
import { EmergencyTag } from "./Access";
import { Authored } from "./Authored";
import { PatientList } from "./PatientList";
import { canOpen, type Patient } from "./patients";

interface Props {
  account: Account;
  doctor: Doctor;
  place: Place;
  patients: Patient[];
  onRefresh: () => void;
}

function Choices({ place, patient }: { place: Place; patient: Patient }): VNode {
  const words = text.doctor;
  const isOpen = canOpen(patient);
  return (
    <div class="whole">
      {!isOpen && <p class="quiet">{words.noAccess}</p>}
      <EmergencyTag patient={patient} />
      <div class="row actions">
        <Link to={href(place, patient.id, isOpen ? "chart" : "ask")} look="button primary">
          {isOpen ? words.open : words.ask.title}
        </Link>
        <Link to={href(place, patient.id, isOpen ? "ask" : "emergency")} look="button">
          {isOpen ? words.ask.more : words.emergency.start}
        </Link>
      </div>
    </div>
  );
}

function FromCode({ account, place }: Pick<Props, "account" | "place">): VNode {
  const words = text.doctor;
  const [code, setCode] = useState("");
  const { run, outcome } = useAction();
  const goOn = (view: string): ((event: Event) => void) =>
    run(async () => {
      go(href(place, (await patientFrom(account.chain, code)).address, view));
      return undefined;
    });

  return (
    <form class="card" aria-labelledby="code-title" onSubmit={goOn("ask")}>
      <h2 id="code-title">{words.fromCode}</h2>
      <CodeField label={text.staff.patientCode} value={code} onChange={setCode} />
      <div class="row">
        <button class="primary">{words.ask.byCode}</button>
        <button type="button" onClick={goOn("emergency")}>
          {words.emergency.byCode}
        </button>
      </div>
      {outcome}
    </form>
  );
}

export function FirstPage({ account, doctor, place, patients, onRefresh }: Props): VNode {
  return (
    <>
      {!isActive(doctor) && (
        <p class="notice bad" role="alert">
          {text.doctor.deactivated}
        </p>
      )}
      {/* The patient may have given access only a moment ago. */}
      <Finder account={account} hospital={doctor.hospital_id} reachesOthers takesFocus onFound={onRefresh}>
        {({ patient: id }) => (
          <Choices place={place} patient={patients.find((one) => one.id === id) ?? { id, grants: [] }} />
        )}
      </Finder>
      <FromCode account={account} place={place} />
      <PatientList account={account} place={place} patients={patients} onRefresh={onRefresh} />
      <Authored account={account} />
    </>
  );
}
