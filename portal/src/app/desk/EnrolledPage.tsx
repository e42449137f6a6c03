/** A patient who has just been enrolled, with the request for them to scan. */

import type { VNode } from "preact";
import { Named } from "../identity/Banner";
import type { Account } from "../net/account";
import type { Asking } from "../net/asking";
import { isLive } from "../net/status";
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
  /** When a gateway of the hospital was, if that still counts. */
  fed: number;
  isRecoverable: boolean;
}

async function givenSoFar({ account, patient, asking }: Request): Promise<Given> {
  const { chain } = account;
  const { grantee, recovery = "", gateways } = asking;
  const [teamGrants, grants, state] = await Promise.all([
    chain.teamGrantsBy(patient),
    gateways ? chain.grants("patients", patient) : [],
    chain.patient(patient),
  ]);

  const team = grantee && "team" in grantee ? grantee.team : undefined;
  const feeding = gateways ? account.gatewaysAt(gateways) : [];
  return {
    granted: newestOf(teamGrants.filter(({ team_id }) => team_id === team)),
    fed: newestOf(grants.filter((grant) => feeding.includes(grant.doctor) && isLive(grant))),
    isRecoverable: state?.recovery_hospitals.includes(recovery) ?? false,
  };
}

function Answer({ before, ...request }: Request & { before: Given }): VNode {
  const words = text.staff.desk;
  const { grantee, recovery, gateways } = request.asking;

  async function answered(): Promise<Given | undefined> {
    const { granted, fed, isRecoverable } = await givenSoFar(request);
    const showsRecovery = isRecoverable && !((grantee ?? gateways) && before.isRecoverable);
    // Asked again, since the answer may have come between two of those questions.
    return granted > before.granted || fed > before.fed || showsRecovery ? givenSoFar(request) : undefined;
  }

  const code = (
    <>
      {before.granted > 0 && <p class="notice">{words.grantedBefore}</p>}
      <RequestCode {...request} />
    </>
  );
  return (
    <Awaiting ask={answered} waiting={text.staff.request.waiting} meanwhile={code}>
      {({ granted, fed, isRecoverable }) => (
        <p class="notice good">
          {grantee && (granted > before.granted ? words.granted : words.notGranted)}{" "}
          {recovery && (isRecoverable ? words.recoverable : words.notRecoverable)}{" "}
          {gateways && (fed > 0 ? words.fed : words.notFed)}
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
