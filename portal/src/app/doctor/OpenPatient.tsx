/** One patient, as their doctor sees them. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { PatientChart, useRecordReader } from "../chart/PatientChart";
import { Banner } from "../identity/Banner";
import { IdentityContext, useIdentityOf } from "../identity/context";
import type { Account } from "../net/account";
import type { Doctor } from "../net/types";
import { Records } from "../records/Records";
import { Heading, Tabs } from "../ui/parts";
import { when } from "../ui/words";
import { grantedHospitals, reachOf, type Patient } from "./patients";

interface Props {
  account: Account;
  doctor: Doctor;
  patient: Patient;
  onClose: () => void;
}

export function OpenPatient({ account, doctor, patient, onClose }: Props): VNode {
  const [tab, setTab] = useState("Chart");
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
      <Tabs label="This patient's record" names={["Chart", "Documents"]} value={tab} onChange={setTab} />
      {tab === "Chart" && <PatientChart reader={reader} reach={reach} />}
      {tab === "Documents" && <Records account={account} patient={patient.id} reach={reach} />}
    </IdentityContext.Provider>
  );
}
