/** A doctor's first page, or the patient whom the address names. */

import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { isAddress } from "../../client/code";
import type { Account } from "../net/account";
import type { Doctor } from "../net/types";
import { patientFrom } from "../staff/entered";
import { text } from "../text";
import { Load } from "../ui/async";
import { inside, Link, NoSuchPage, type Place } from "../ui/place";
import { AskAccess } from "./AskAccess";
import { EmergencyPage } from "./EmergencyPage";
import { FirstPage } from "./FirstPage";
import { NoAccess } from "./NoAccess";
import { OpenPatient } from "./OpenPatient";
import { canOpen, loadPatient, loadPatients, type Patient } from "./patients";
import { listAddress } from "./props";

interface Props {
  account: Account;
  doctor: Doctor;
  place: Place;
}

/** `listed` is what the first page knew. With it a record opens at once, and also while the chain is out of reach. */
function OnePatient({ account, doctor, place, id, listed }: Props & { id: string; listed?: Patient }): VNode {
  const [view = "chart"] = place.rest;
  const isRecord = view === "chart" || view === "documents";
  if (!isRecord && view !== "ask" && view !== "emergency") return <NoSuchPage />;

  async function load(): Promise<Patient> {
    if (isRecord && listed && canOpen(listed)) return listed;
    return loadPatient(account, doctor.address, (await patientFrom(account.chain, id)).address);
  }

  function page(patient: Patient): VNode {
    const props = { account, doctor, patient, place };
    if (isRecord && canOpen(patient)) return <OpenPatient {...props} />;

    const Page = isRecord ? NoAccess : view === "ask" ? AskAccess : EmergencyPage;
    return (
      <>
        <Link to={listAddress(place)}>{text.doctor.allPatients}</Link>
        <Page {...props} />
      </>
    );
  }

  return (
    <Load key={isRecord ? "record" : view} from={load}>
      {page}
    </Load>
  );
}

export function DoctorHome({ account, doctor, place }: Props): VNode {
  const listed = useRef<Patient[]>([]);
  const [id, view] = place.rest;
  // The answer to a request makes the list out of date.
  if (view === "ask" || view === "emergency") listed.current = [];

  if (id === undefined) {
    return (
      <Load from={async () => (listed.current = await loadPatients(account, doctor.address))}>
        {(patients, reload) => (
          <FirstPage account={account} doctor={doctor} place={place} patients={patients} onRefresh={reload} />
        )}
      </Load>
    );
  }
  if (!isAddress(id)) return <NoSuchPage />;

  const known = listed.current.find((patient) => patient.id === id);
  return <OnePatient key={id} account={account} doctor={doctor} place={inside(place)} id={id} listed={known} />;
}
