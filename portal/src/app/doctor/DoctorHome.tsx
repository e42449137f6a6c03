/** A doctor's patients. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Account } from "../net/account";
import type { Doctor } from "../net/types";
import { Load } from "../ui/async";
import { Input, Paged } from "../ui/parts";
import { grantWords, when } from "../ui/words";
import { EmergencyForm } from "./EmergencyForm";
import { OpenPatient } from "./OpenPatient";
import { loadPatients, type Patient } from "./patients";

export function DoctorHome({ account, doctor }: { account: Account; doctor: Doctor }): VNode {
  const [open, setOpen] = useState<Patient | undefined>(undefined);
  const [search, setSearch] = useState("");
  if (open) {
    return (
      <OpenPatient
        account={account}
        doctor={doctor}
        patient={open}
        onClose={() => {
          setOpen(undefined);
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
          <section class="card">
            <div class="row spread">
              <h2>Patients who gave you access</h2>
              <button onClick={reload}>Refresh</button>
            </div>
            {patients.length === 0 ? (
              <p class="empty">
                Nobody yet. A patient finds you in the registry as <code>{doctor.address}</code>.
              </p>
            ) : (
              <Input label="Find by ID" value={search} onChange={setSearch} />
            )}
            <Paged items={patients.filter(({ id }) => id.includes(search.trim()))}>
              {(shown) => (
                <ul class="list">
                  {shown.map((patient) => (
                    <li key={patient.id}>
                      <div>
                        {patient.grants.length > 0 || patient.emergency?.standing === "in force" ? (
                          <button
                            class="link"
                            onClick={() => {
                              setOpen(patient);
                            }}
                          >
                            Patient {account.name(patient.id)}
                          </button>
                        ) : (
                          <strong>Patient {account.name(patient.id)}</strong>
                        )}
                        {patient.grants.map((grant) => (
                          <p class="quiet">
                            You can {grantWords(account, grant)} until {when(grant.expires_at)}
                          </p>
                        ))}
                      </div>
                      {patient.emergency && <span class="tag warn">Emergency: {patient.emergency.standing}</span>}
                    </li>
                  ))}
                </ul>
              )}
            </Paged>
          </section>
          <EmergencyForm account={account} onFiled={reload} />
        </>
      )}
    </Load>
  );
}
