/**
 * Keeps who a record's patient is, for as long as the record is open.
 *
 * Each request to a hospital is a line in the patient's log, and so is a refusal. So the chain is asked first, and a
 * hospital only if it has an identity that this reader may see and does not have yet.
 */

import { fullName, isSignedIdentity, openIdentity, parseIdentity } from "../../client/identity";
import type { Enrolment, Identity } from "../../client/identity";
import type { Account } from "../net/account";
import { now } from "../net/hospital";
import { text } from "../text";
import { reason } from "../ui/async";

const ANSWER_SECONDS = 10;

/** What one hospital has said. `unproved` is its word alone, while the chain cannot be asked. */
export type Answer = { hospital: string } & (
  | { state: "asked" }
  | { state: "proved" | "unproved"; identity: Identity }
  | { state: "unavailable" | "rejected"; why: string; details?: string }
);

/** What is known so far. It is replaced, never changed. */
export interface Whose {
  /** The chain has answered once, or failed to. */
  isChecked: boolean;
  answers: Answer[];
  /** Some hospital has enrolled the patient, and would not tell this reader. */
  isWithheld: boolean;
  /** Why the chain did not answer. */
  failure?: string;
}

/** A hospital to ask. There is no hash while the chain cannot be asked. */
interface Holder {
  hospital: string;
  hash?: string;
}

interface Visit extends Holder {
  answer: Answer;
  done: Promise<void>;
  /** It failed, and the reader wants another try. */
  isDue?: boolean;
}

export function enrolmentsOf({ answers }: Whose): Enrolment[] {
  return answers.flatMap((one) => ("identity" in one ? { hospital_id: Number(one.hospital), ...one.identity } : []));
}

/** Whether what a document at this hospital is to be compared with has come, or never will. */
export function isSettledFor(hospital: string, { isChecked, answers }: Whose): boolean {
  const hasOwn = answers.some((one) => one.hospital === hospital && "identity" in one);
  return isChecked && (hasOwn || answers.every(({ state }) => state !== "asked"));
}

function judged({ hospital, hash }: Holder, signed: unknown): Answer {
  if (!isSignedIdentity(signed)) {
    const why = hash ? text.records.identity.lost : text.records.identity.none;
    return { hospital, state: hash ? "rejected" : "unavailable", why };
  }

  try {
    if (hash) return { hospital, state: "proved", identity: openIdentity(signed, hash) };
    return { hospital, state: "unproved", identity: parseIdentity(signed.body) };
  } catch (error) {
    return { hospital, state: "rejected", why: text.records.identity.altered, details: String(error) };
  }
}

export class IdentityReader {
  whose: Whose = { isChecked: false, answers: [], isWithheld: false };
  onChange?: (whose: Whose) => void;
  private visits: Visit[] = [];
  private updating?: Promise<void>;

  /** `fallback` is the hospitals to ask if the chain does not answer. */
  constructor(
    readonly account: Account,
    readonly patient: string,
    private readonly fallback: string[],
  ) {}

  /** Asks where the identity has changed. It never fails: `whose` says what went wrong. */
  async update(): Promise<void> {
    await (this.updating ??= this.check().finally(() => (this.updating = undefined)));
    await Promise.all(this.visits.map(({ done }) => done));
  }

  /** Also asks again where it could not be had. */
  refresh(): Promise<void> {
    for (const visit of this.visits) visit.isDue = "why" in visit.answer;
    return this.update();
  }

  private async check(): Promise<void> {
    try {
      const enrolled = await this.enrolled();
      const open = enrolled.filter(({ isOpen }) => isOpen);
      this.visits = open.map((holder) => this.visit(holder));
      this.publish({ isChecked: true, isWithheld: open.length < enrolled.length, failure: undefined });
    } catch (error) {
      // What was proved a moment ago is worth more than a hospital's word now.
      if (this.visits.every(({ hash }) => !hash))
        this.visits = this.fallback.map((hospital) => this.visit({ hospital }));
      this.publish({ isChecked: true, failure: reason(error) });
    }
  }

  /** The history says where to look, so that a large network costs no query for each hospital. */
  private async enrolled(): Promise<(Holder & { isOpen: boolean })[]> {
    const { chain, wallet } = this.account;
    const enrolments = (await chain.history(this.patient)).filter(({ change }) => change === "CHANGE_ENROLLED");
    const hospitals = [...new Set(enrolments.map(({ hospital_id }) => hospital_id))];

    const holders = hospitals
      .sort((one, other) => Number(one) - Number(other))
      .map(async (hospital) => {
        const verdict = await chain.mayIdentify(wallet.address, hospital, this.patient, now());
        return { hospital, hash: verdict.instructions?.identity_hash, isOpen: verdict.decision === "DECISION_ALLOWED" };
      });
    return (await Promise.all(holders)).filter(({ hash }) => hash);
  }

  private visit({ hospital, hash }: Holder): Visit {
    const former = this.visits.find((one) => one.hospital === hospital && one.hash === hash);
    if (former && !former.isDue) return former;

    const visit: Visit = {
      hospital,
      hash,
      answer: { hospital, state: "asked" },
      done: this.ask({ hospital, hash }).then((answer) => {
        visit.answer = answer;
        this.publish({});
      }),
    };
    return visit;
  }

  private async ask(holder: Holder): Promise<Answer> {
    const { account, patient } = this;
    try {
      const response = await account
        .at(holder.hospital)
        .read(`/patients/${patient}/identity`, { operation: "READ_IDENTITY", patient }, ANSWER_SECONDS);
      const answer = judged(holder, ((await response.json()) as { signed?: unknown }).signed);

      if (answer.state === "proved") account.seenAs.set(patient, fullName(answer.identity));
      return answer;
    } catch (error) {
      return { hospital: holder.hospital, state: "unavailable", why: reason(error) };
    }
  }

  /** `answers` stays the same array while nothing in it has changed, so that the chart is not merged again. */
  private publish(change: Partial<Whose>): void {
    const [former, present] = [this.whose.answers, this.visits.map(({ answer }) => answer)];
    const isSame = present.length === former.length && present.every((answer, index) => answer === former[index]);

    this.whose = { ...this.whose, ...change, answers: isSame ? former : present };
    this.onChange?.(this.whose);
  }
}
