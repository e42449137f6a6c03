/** A patient's views, or their registration. */

import type { VNode } from "preact";
import { PatientChart, useRecordReader } from "../chart/PatientChart";
import { Banner } from "../identity/Banner";
import { IdentityContext, useIdentityOf } from "../identity/context";
import { setEmergencyPolicy } from "../net/messages";
import { Records } from "../records/Records";
import { text } from "../text";
import { Load } from "../ui/async";
import { go, href, inside, Link, Tabs, type Place } from "../ui/place";
import { Access } from "./Access";
import { AccessLog } from "./AccessLog";
import { CodePage } from "./ask/CodePage";
import { EmergencyAlert } from "./EmergencyAlert";
import { Notices } from "./Notices";
import { PolicyForm } from "./PolicyForm";
import type { PatientProps } from "./props";
import { WhereKept } from "./WhereKept";
import "./patient.css";

const TABS = { chart: "Chart", access: "Access", documents: "Documents", log: "Log", settings: "Settings" };

export function PatientHome({ account, patient, place }: PatientProps & { place: Place }): VNode {
  const [tab = "chart"] = place.rest;
  const reader = useRecordReader(account, patient, "patient");
  const identified = useIdentityOf(account, patient, account.home ? [account.home] : []);
  return (
    <IdentityContext.Provider value={identified}>
      <Banner isOwn />
      {tab !== "code" && (
        <p class="code-link unprinted">
          <Link to={href(place, "code")}>{text.patient.code.link}</Link>
        </p>
      )}
      <Tabs label="Your record" place={place} shown={tab} tabs={TABS} />
      {tab === "chart" && (
        <>
          <EmergencyAlert
            account={account}
            patient={patient}
            onReview={() => {
              go(href(place, "access"));
            }}
          />
          <PatientChart reader={reader} place={inside(place, "chart")} />
        </>
      )}
      {tab === "code" && <CodePage patient={patient} record={place} />}
      {tab === "access" && <Access account={account} patient={patient} />}
      {tab === "documents" && (
        <Records account={account} patient={patient} place={inside(place)}>
          <WhereKept account={account} patient={patient} />
        </Records>
      )}
      {tab === "log" && <AccessLog account={account} patient={patient} />}
      {tab === "settings" && (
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
