/** A patient who has just been enrolled, with the request for them to scan. */

import type { VNode } from "preact";
import { Named } from "../identity/Banner";
import type { Account } from "../net/account";
import type { Asking } from "../net/asking";
import { Awaiting } from "../staff/Awaiting";
import { PatientName } from "../staff/PatientName";
import { newestOf } from "../staff/request";
import { RequestCode } from "../staff/RequestCode";
import { text } from "../text";
import { Load } from "../ui/async";
import { Heading } from "../ui/parts";
import type { Enrolled } from "./enrol";

interface Request {
  account: Account;
  patient: string;
  asking: Asking;
}

interface Given {
  /** When the team was last granted. */
  granted: number;
  isRecoverable: boolean;
}

async function givenSoFar({
  account: { chain },
  patient,
  asking: { grantee, recovery = "" },
}: Request): Promise<Given> {
  const [grants, state] = await Promise.all([chain.teamGrantsBy(patient), chain.patient(patient)]);
  const team = grantee && "team" in grantee ? grantee.team : undefined;
  return {
    granted: newestOf(grants.filter(({ team_id }) => team_id === team)),
    isRecoverable: state?.recovery_hospitals.includes(recovery) ?? false,
  };
}

function Answer({ before, ...request }: Request & { before: Given }): VNode {
  const words = text.staff.desk;
  const { grantee, recovery } = request.asking;

  async function answered(): Promise<Given | undefined> {
    const given = await givenSoFar(request);
    const hasAnswered = given.granted > before.granted || (given.isRecoverable && !(grantee && before.isRecoverable));
    return hasAnswered ? given : undefined;
  }

  const code = (
    <>
      {before.granted > 0 && <p class="notice">{words.grantedBefore}</p>}
      <RequestCode {...request} />
    </>
  );
  return (
    <Awaiting ask={answered} waiting={text.staff.request.waiting} meanwhile={code}>
      {({ granted, isRecoverable }) => (
        <p class="notice good">
          {grantee && (granted > before.granted ? words.granted : words.notGranted)}{" "}
          {recovery && (isRecoverable ? words.recoverable : words.notRecoverable)}
        </p>
      )}
    </Awaiting>
  );
}

interface Props {
  account: Account;
  hospital: string;
  patient: string;
  asking?: Asking;
  /** Gone after a reload, since no address holds a name. */
  enrolled?: Enrolled;
  onCorrect: () => void;
  onNext: () => void;
}

export function EnrolledPage({ account, hospital, patient, asking, enrolled, onCorrect, onNext }: Props): VNode {
  const words = text.staff.desk;
  return (
    <section class="card">
      <Heading>{enrolled ? words.enrolled(account.hospitalName(hospital)) : words.request}</Heading>
      {enrolled ? <Named identity={enrolled.identity} /> : <PatientName account={account} patient={patient} />}
      {enrolled?.released.map(({ system, value }) => (
        <p class="notice warn">{words.released(value, system)}</p>
      ))}
      {asking && (
        <Load from={() => givenSoFar({ account, patient, asking })}>
          {(before) => <Answer account={account} patient={patient} asking={asking} before={before} />}
        </Load>
      )}
      <div class="row actions">
        <button class="primary" onClick={onNext}>
          {words.next}
        </button>
        {enrolled && <button onClick={onCorrect}>{words.correct}</button>}
      </div>
    </section>
  );
}
