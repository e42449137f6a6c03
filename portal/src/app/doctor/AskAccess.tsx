/** Asks a patient for access by a code and a link, and notices when they have agreed. */

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { askingSegment, parseAsking } from "../net/asking";
import { Awaiting } from "../staff/Awaiting";
import { PatientName } from "../staff/PatientName";
import { hospitalsFor, newestOf, USUAL_TERMS } from "../staff/request";
import { RequestCode } from "../staff/RequestCode";
import { TermsFields } from "../staff/TermsFields";
import { text } from "../text";
import { Load } from "../ui/async";
import { Check, Heading, Select } from "../ui/parts";
import { href, Link } from "../ui/place";
import { Grants } from "./Access";
import { canOpen, loadPatient, teamsOf, type Patient } from "./patients";
import type { PatientProps } from "./props";

const MYSELF = "me";

function Request({
  account,
  doctor,
  patient,
  place,
  offered,
  teams,
}: PatientProps & { offered: string[]; teams: string[] }): VNode {
  const words = text.doctor.ask;
  const earlier = parseAsking(place.rest[1] ?? "");
  const {
    grantee: asked,
    hospitals: at,
    rights,
    hours,
  } = earlier?.grantee ? earlier : { ...USUAL_TERMS, grantee: undefined, hospitals: offered };
  const [whom, setWhom] = useState(asked && "team" in asked && teams.includes(asked.team) ? asked.team : MYSELF);
  const [terms, setTerms] = useState({ rights, hours });
  const [hospitals, setHospitals] = useState(offered.filter((id) => at.includes(id)));
  const grantee = whom === MYSELF ? { doctor: doctor.address } : { team: whom };
  const asking = { grantee, hospitals, ...terms };

  // So that a reload shows the code that the patient was asked to scan.
  const address = href(place, "ask", askingSegment(asking));
  useEffect(() => {
    if (location.hash.startsWith(href(place, "ask"))) history.replaceState(null, "", address);
  }, [address]);

  return (
    <div class="columns">
      {terms.rights === 0 || hospitals.length === 0 ? (
        <p class="notice warn request-gap" role="alert">
          {words.nothing}
        </p>
      ) : (
        <RequestCode account={account} patient={patient.id} asking={asking} />
      )}
      <div>
        <h3>{words.terms}</h3>
        {teams.length > 0 && (
          <Select
            label={words.whom}
            value={whom}
            onChange={setWhom}
            options={[[MYSELF, words.myself], ...teams.map((id): [string, string] => [id, account.teamName(id)])]}
          />
        )}
        <TermsFields terms={terms} onChange={setTerms} />
        <fieldset>
          <legend>{words.hospitals}</legend>
          {offered.map((id) => (
            <Check
              label={account.hospitalName(id)}
              value={hospitals.includes(id)}
              onChange={(isWanted) => {
                setHospitals(offered.filter((one) => (one === id ? isWanted : hospitals.includes(one))));
              }}
            />
          ))}
        </fieldset>
      </div>
    </div>
  );
}

export function AskAccess(props: PatientProps): VNode {
  const { account, doctor, patient, place } = props;
  const words = text.doctor;
  const choices = (): Promise<[string[], string[]]> =>
    Promise.all([hospitalsFor(account, patient.id, doctor.hospital_id), teamsOf(account, doctor.address)]);

  async function agreed(): Promise<Patient | undefined> {
    const present = await loadPatient(account, doctor.address, patient.id);
    return newestOf(present.grants) > newestOf(patient.grants) ? present : undefined;
  }

  const open = (look: string): VNode => (
    <Link to={href(place, "chart")} look={look}>
      {words.open}
    </Link>
  );
  const request = (
    <>
      <Grants account={account} patient={patient} />
      {patient.grants.length > 0 && <p class="quiet">{words.ask.replaces}</p>}
      {canOpen(patient) && open("button")}
      <Load from={choices}>{([offered, teams]) => <Request {...props} offered={offered} teams={teams} />}</Load>
    </>
  );

  return (
    <section class="card">
      <Heading>{words.ask.title}</Heading>
      <PatientName account={account} patient={patient.id} />
      <Awaiting ask={agreed} waiting={text.staff.request.waiting} meanwhile={request}>
        {(present) => (
          <>
            <p class="notice good">{text.staff.request.agreed}</p>
            <Grants account={account} patient={present} />
            {open("button primary")}
          </>
        )}
      </Awaiting>
    </section>
  );
}
