/** A doctor's first page, or the patient whom they have opened. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Account } from "../net/account";
import type { Doctor } from "../net/types";
import { Load } from "../ui/async";
import type { Place } from "../ui/place";
import { Authored } from "./Authored";
import { EmergencyForm } from "./EmergencyForm";
import { FindPatient } from "./FindPatient";
import { OpenPatient } from "./OpenPatient";
import { PatientList } from "./PatientList";
import { loadPatients, type Patient } from "./patients";

export function DoctorHome({ account, doctor, place }: { account: Account; doctor: Doctor; place: Place }): VNode {
  const [open, setOpen] = useState<Patient | undefined>(undefined);
  const [urgent, setUrgent] = useState<{ patient: string } | undefined>(undefined);
  const [system, setSystem] = useState("");

  if (open) {
    return (
      <OpenPatient
        account={account}
        doctor={doctor}
        patient={open}
        place={place}
        onClose={() => {
          setOpen(undefined);
          setUrgent(undefined);
        }}
      />
    );
  }
  return (
    <Load from={() => loadPatients(account, doctor.address)}>
      {(patients, reload) => (
        <>
          {doctor.status !== "STATUS_ACTIVE" && (
            <p class="notice bad" role="alert">
              Your hospital has deactivated this account, so no record will open.
            </p>
          )}
          <FindPatient
            account={account}
            doctor={doctor}
            patients={patients}
            system={system}
            onSystem={setSystem}
            onSearched={reload}
            onOpen={setOpen}
            onEmergency={(patient) => {
              setUrgent({ patient });
            }}
          />
          <PatientList account={account} patients={patients} onOpen={setOpen} onRefresh={reload} />
          <EmergencyForm account={account} chosen={urgent} onFiled={reload} />
          <Authored account={account} />
        </>
      )}
    </Load>
  );
}
