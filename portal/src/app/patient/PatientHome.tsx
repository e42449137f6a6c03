/** A patient's views, or their registration. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { PatientChart, useRecordReader } from "../chart/PatientChart";
import { Banner } from "../identity/Banner";
import { IdentityContext, useIdentityOf } from "../identity/context";
import type { Account } from "../net/account";
import { registerPatient, setEmergencyPolicy } from "../net/messages";
import { Records } from "../records/Records";
import { Load } from "../ui/async";
import { Heading, Tabs } from "../ui/parts";
import { Access } from "./Access";
import { AccessLog } from "./AccessLog";
import { EmergencyAlert } from "./EmergencyAlert";
import { Notices } from "./Notices";
import { PolicyForm } from "./PolicyForm";
import type { PatientProps } from "./props";
import { WhereKept } from "./WhereKept";

const TABS = ["Chart", "Access", "Documents", "Log", "Settings"];

function Views({ account, patient }: PatientProps): VNode {
  const [tab, setTab] = useState("Chart");
  const reader = useRecordReader(account, patient, "patient");
  const identified = useIdentityOf(account, patient, [account.home]);
  return (
    <IdentityContext.Provider value={identified}>
      <Banner isOwn />
      <p class="quiet own-id">
        Your patient ID: <code>{patient}</code>
      </p>
      <Tabs label="Your record" names={TABS} value={tab} onChange={setTab} />
      {tab === "Chart" && (
        <>
          <EmergencyAlert
            account={account}
            patient={patient}
            onReview={() => {
              setTab("Access");
            }}
          />
          <PatientChart reader={reader} />
        </>
      )}
      {tab === "Access" && <Access account={account} patient={patient} />}
      {tab === "Documents" && (
        <Records account={account} patient={patient}>
          <WhereKept account={account} patient={patient} />
        </Records>
      )}
      {tab === "Log" && <AccessLog account={account} patient={patient} />}
      {tab === "Settings" && (
        <>
          <Notices account={account} patient={patient} />
          <section class="card">
            <h2>Emergency policy</h2>
            <Load from={() => account.chain.policy(patient)}>
              {(initial) => (
                <PolicyForm
                  initial={initial}
                  submit="Save policy"
                  onSubmit={(policy) => account.commit(setEmergencyPolicy(patient, policy))}
                />
              )}
            </Load>
          </section>
        </>
      )}
    </IdentityContext.Provider>
  );
}

export function PatientHome({ account }: { account: Account }): VNode {
  const { address } = account.wallet;
  return (
    <Load from={() => account.chain.patientOf(address)}>
      {(patient, reload) =>
        patient ? (
          <Views account={account} patient={patient} />
        ) : (
          <section class="card">
            <Heading>Register as a patient</Heading>
            <p>
              Registering puts only your wallet's address and the choice below on the chain: no name, and nothing
              medical.
            </p>
            <PolicyForm
              initial={{ mode: "MODE_ARBITER", allow_without_notice: false }}
              submit="Register"
              onSubmit={(policy) =>
                account.commit(registerPatient(address), setEmergencyPolicy(address, policy)).then(reload)
              }
            />
          </section>
        )
      }
    </Load>
  );
}
