import type { VNode } from "preact";
import type { Account } from "../net/account";
import { registerPatient, setEmergencyPolicy } from "../net/messages";
import { PatientHome } from "../patient/PatientHome";
import { PolicyForm } from "../patient/PolicyForm";
import { Load } from "../ui/async";
import { Heading } from "../ui/parts";
import { href, inside, Redirect, type Place } from "../ui/place";

export function RecordHome({ account, place }: { account: Account; place: Place }): VNode {
  const { address } = account.wallet;
  return (
    <Load from={() => account.chain.patientOf(address)}>
      {(patient, reload) =>
        patient ? (
          place.rest[0] ? (
            <PatientHome account={account} patient={patient} place={inside(place)} />
          ) : (
            <Redirect to={href(place, patient)} />
          )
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
