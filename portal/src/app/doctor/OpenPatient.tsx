/** One patient, as their doctor sees them. */

import type { VNode } from "preact";
import { PatientChart, useRecordReader } from "../chart/PatientChart";
import { Banner } from "../identity/Banner";
import { IdentityContext, useIdentityOf } from "../identity/context";
import type { Account } from "../net/account";
import type { Doctor } from "../net/types";
import { Records } from "../records/Records";
import { Heading } from "../ui/parts";
import { inside, Tabs, type Place } from "../ui/place";
import { when } from "../ui/words";
import { grantedHospitals, reachOf, type Patient } from "./patients";

interface Props {
  account: Account;
  doctor: Doctor;
  patient: Patient;
  place: Place;
  onClose: () => void;
}

export function OpenPatient({ account, doctor, patient, place, onClose }: Props): VNode {
  const [tab = "chart"] = place.rest;
  const reader = useRecordReader(account, patient.id, "other");
  const reach = reachOf(account, doctor, patient);
  const identified = useIdentityOf(account, patient.id, grantedHospitals(patient));
  return (
    <IdentityContext.Provider value={identified}>
      <div class="whose">
        <Heading>
          Patient <code>{patient.id}</code>
        </Heading>
        <button onClick={onClose}>All patients</button>
      </div>
      <Banner />
      {patient.emergency?.standing === "in force" && (
        <p class="notice warn">
          Emergency access until {when(patient.emergency.expires_at)}. The patient sees each read in their log.
        </p>
      )}
      <Tabs label="This patient's record" place={place} shown={tab} tabs={{ chart: "Chart", documents: "Documents" }} />
      {tab === "chart" && <PatientChart place={inside(place, "chart")} reader={reader} reach={reach} />}
      {tab === "documents" && <Records place={inside(place)} account={account} patient={patient.id} reach={reach} />}
    </IdentityContext.Provider>
  );
}
