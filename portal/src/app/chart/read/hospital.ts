/** Reads one hospital's facts, answer by answer. */

import { parseSignedFacts, type SignedFacts } from "../../../client/facts";
import type { Account } from "../../net/account";
import { Refusal } from "../../net/http";
import { reason } from "../../ui/async";
import { cutOffGap, hospitalGap, type Gap, type Reader } from "../merge/chart";
import { answerFault, byId, checkDocuments, omissions, type Anchored, type Checked } from "./checks";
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

/** Before any answer. One that is not to be asked is finished already. */
export function unreadHospital({ hospital, documents, refusal }: Holding): HospitalReading {
  const gaps = refusal === undefined ? [] : [hospitalGap(Number(hospital), refusal)];
  return { hospital, isLoading: refusal === undefined, answers: [], anchored: byId(documents), documents: [], gaps };
}

async function ask({ account, patient }: Subject, hospital: string, after: string | null): Promise<SignedFacts> {
  const link = account.at(hospital);
  const path = `/patients/${patient}/facts${after === null ? "" : `?after=${encodeURIComponent(after)}`}`;
  const response = await link.read(path, { operation: "READ_FACTS", patient }, ANSWER_SECONDS);
  const body = await response.arrayBuffer().catch(() => {
    throw new Error("its answer broke off");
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
  if (fault) throw new Error(fault);
  return answer;
}

function whyUnread(error: unknown): string {
  const lacksRoute = error instanceof Refusal && (error.status === 404 || error.status === 405);
  return lacksRoute ? "its software is too old to give facts; open its documents one by one" : reason(error);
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
  const cutOff = reading.answers.some(({ heading }) => heading.offline) ? [cutOffGap(Number(reading.hospital))] : [];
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
      if (after !== null && (repeats || reading.answers.length === MAX_ANSWERS))
        throw new Error("its list does not end");
      if (after !== null) yield reading;
    } while (after !== null);

    const given = reading.answers.flatMap(({ documents }) => documents);
    const lacking = subject.reader === "patient" ? omissions(given, holding.documents) : [];
    yield finished(reading, lacking);
  } catch (error) {
    const why = reading.answers.length > 0 ? `only the start of its list came: ${whyUnread(error)}` : whyUnread(error);
    yield finished(reading, [hospitalGap(Number(holding.hospital), why)]);
  }
}
