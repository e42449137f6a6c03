/** A doctor's first page, or the patient whom they have opened. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { isAddress } from "../../client/code";
import type { Account } from "../net/account";
import type { Doctor } from "../net/types";
import { Load } from "../ui/async";
import { go, href, inside, NoSuchPage, type Place } from "../ui/place";
import { Authored } from "./Authored";
import { EmergencyForm } from "./EmergencyForm";
import { FindPatient } from "./FindPatient";
import { OpenPatient } from "./OpenPatient";
import { PatientList } from "./PatientList";
import { canOpen, loadPatients, type Patient } from "./patients";

export function DoctorHome({ account, doctor, place }: { account: Account; doctor: Doctor; place: Place }): VNode {
  const [urgent, setUrgent] = useState<{ patient: string } | undefined>(undefined);
  const [system, setSystem] = useState("");

  const setOpen = ({ id }: Patient): void => {
    go(href(place, id, "chart"));
  };
  const [id] = place.rest;
  if (id !== undefined) {
    if (!isAddress(id)) return <NoSuchPage />;
    return (
      <Load key={id} from={() => loadPatients(account, doctor.address)}>
        {(patients) => {
          const patient = patients.find((one) => one.id === id && canOpen(one));
          if (!patient) return <NoSuchPage />;
          const onClose = (): void => {
            go(href(place));
          };
          return (
            <OpenPatient account={account} doctor={doctor} patient={patient} place={inside(place)} onClose={onClose} />
          );
        }}
      </Load>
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
