/** Reads one hospital's facts, answer by answer. */

import { InvalidFacts, parseSignedFacts, type SignedFacts } from "../../../client/facts";
import type { Account } from "../../net/account";
import { asFailure, Refusal } from "../../net/failure";
import { text } from "../../text";
import type { Gap, Reader } from "../merge/chart";
import { answerFault, byId, checkDocuments, omissions, type Anchored, type AnswerFault, type Checked } from "./checks";
import { ownGap, type Wording } from "./gaps";
import type { Holding } from "./holdings";

const ANSWER_SECONDS = 120;
const MAX_ANSWERS = 200;

/** Whose record is read, and by whom. */
export interface Subject {
  account: Account;
  patient: string;
  reader: Reader;
}

/** What one hospital has given so far. */
export interface HospitalReading extends Checked {
  hospital: string;
  isLoading: boolean;
  /** Those that are this hospital's, to this question. */
  answers: SignedFacts[];
  /** What its documents were compared with. */
  anchored: Anchored;
}

/** Why a hospital's answer cannot be used. */
class Unread extends Error {
  constructor(
    readonly wording: Wording,
    readonly details?: string,
  ) {
    super(wording());
  }
}

function failedCheck(fault: AnswerFault, details?: string): Unread {
  return new Unread(() => text.chart.gaps.failedCheck(text.chart.gaps.answerFaults[fault]), details);
}

function hospitalGap(hospital: string, why: Wording, details?: string): Gap {
  return ownGap(hospital, "", () => text.chart.gaps.notRead(why()), details);
}

/** Before any answer. One that is not to be asked is finished already. */
export function unreadHospital({ hospital, documents, refusal }: Holding): HospitalReading {
  const gaps = refusal ? [hospitalGap(hospital, () => text.chart.gaps.causes[refusal.cause], refusal.details)] : [];
  return { hospital, isLoading: refusal === undefined, answers: [], anchored: byId(documents), documents: [], gaps };
}

async function ask({ account, patient }: Subject, hospital: string, after: string | null): Promise<SignedFacts> {
  const link = account.at(hospital);
  const path = `/patients/${patient}/facts${after === null ? "" : `?after=${encodeURIComponent(after)}`}`;
  const response = await link.read(path, { operation: "READ_FACTS", patient }, ANSWER_SECONDS);
  const body = await response.arrayBuffer().catch(() => {
    throw new Unread(() => text.chart.gaps.causes.brokeOff);
  });

  const answer = parseSignedFacts(new Uint8Array(body));
  const question = {
    chainId: account.chain.id,
    hospital: link.hospital,
    patient,
    reader: account.wallet.address,
    after,
  };
  const fault = answerFault(answer, question);
  if (fault) throw failedCheck(fault);
  return answer;
}

function whyUnread(error: unknown): Unread {
  if (error instanceof Unread) return error;
  if (error instanceof InvalidFacts) return failedCheck("invalid", error.message);
  if (error instanceof Refusal && [404, 405].includes(error.status))
    return new Unread(() => text.chart.gaps.causes.tooOld);

  const { message, details } = asFailure(error);
  return new Unread(() => message, details);
}

async function withAnswer(subject: Subject, reading: HospitalReading, answer: SignedFacts): Promise<HospitalReading> {
  const answers = [...reading.answers, answer];
  const given = answers.flatMap(({ documents }) => documents);
  const checked = checkDocuments(given, reading.hospital, reading.anchored);
  if (checked.gaps.length === reading.gaps.length) return { ...reading, answers, ...checked };

  // A version may have been written since the chain was asked, so it is asked again before the hospital is blamed.
  const { chain } = subject.account;
  await chain.reach(answer.heading.height).catch(() => undefined);
  const anchored = byId(await chain.documents(subject.patient));
  return { ...reading, answers, anchored, ...checkDocuments(given, reading.hospital, anchored) };
}

function finished(reading: HospitalReading, lacking: Gap[]): HospitalReading {
  const cutOff = reading.answers.some(({ heading }) => heading.offline)
    ? [ownGap(reading.hospital, "", () => text.chart.gaps.cutOff)]
    : [];
  return { ...reading, isLoading: false, gaps: [...reading.gaps, ...lacking, ...cutOff] };
}

/** Yields after each answer, and last of all a reading that is finished. A failure becomes a gap. */
export async function* readHospital(subject: Subject, holding: Holding): AsyncGenerator<HospitalReading> {
  let reading = unreadHospital(holding);
  try {
    let after: string | null = null;
    do {
      const answer = await ask(subject, holding.hospital, after);
      reading = await withAnswer(subject, reading, answer);

      after = answer.heading.next;
      const repeats = reading.answers.filter(({ heading }) => heading.next === after).length > 1;
      if (after !== null && (repeats || reading.answers.length === MAX_ANSWERS)) throw failedCheck("endless");
      if (after !== null) yield reading;
    } while (after !== null);

    const given = reading.answers.flatMap(({ documents }) => documents);
    const lacking = subject.reader === "patient" ? omissions(given, holding.documents) : [];
    yield finished(reading, lacking);
  } catch (error) {
    const { wording, details } = whyUnread(error);
    const why = reading.answers.length > 0 ? () => text.chart.gaps.partlyRead(wording()) : wording;
    yield finished(reading, [hospitalGap(holding.hospital, why, details)]);
  }
}
