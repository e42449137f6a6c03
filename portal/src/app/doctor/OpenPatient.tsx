/** One patient, as their doctor sees them. */

import type { VNode } from "preact";
import { PatientChart, useRecordReader } from "../chart/PatientChart";
import { Banner } from "../identity/Banner";
import { IdentityContext, useIdentityOf } from "../identity/context";
import { Records } from "../records/Records";
import { text } from "../text";
import { Heading } from "../ui/parts";
import { inside, Link, Tabs } from "../ui/place";
import { Address } from "../ui/Who";
import { when } from "../ui/words";
import { grantedHospitals, reachOf } from "./patients";
import { listAddress, type PatientProps } from "./props";

export function OpenPatient({ account, doctor, patient, place }: PatientProps): VNode {
  const words = text.doctor;
  const [tab = "chart"] = place.rest;
  const reader = useRecordReader(account, patient.id, "other");
  const reach = reachOf(account, doctor, patient);
  const identified = useIdentityOf(account, patient.id, grantedHospitals(patient));
  return (
    <IdentityContext.Provider value={identified}>
      <div class="whose">
        <Heading>
          {text.staff.patient} <Address address={patient.id} />
        </Heading>
        <Link to={listAddress(place)} look="link unprinted">
          {words.allPatients}
        </Link>
      </div>
      <Banner />
      {patient.emergency?.standing === "in force" && (
        <p class="notice warn">{words.emergency.until(when(patient.emergency.expires_at))}</p>
      )}
      <Tabs
        label={words.record}
        place={place}
        shown={tab}
        tabs={{ ...words.tabs, ask: words.ask.more, emergency: words.emergency.tab }}
      />
      {tab === "chart" && <PatientChart place={inside(place, "chart")} reader={reader} reach={reach} />}
      {tab === "documents" && <Records place={inside(place)} account={account} patient={patient.id} reach={reach} />}
    </IdentityContext.Provider>
  );
}
