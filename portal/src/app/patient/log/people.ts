/** What the log calls people, as words for the middle of a sentence. */

import { realAccess } from "../../../client/log";
import type { Account } from "../../net/account";
import type { HistoryEntry, LogEntry } from "../../net/types";
import { text } from "../../text";

export class Cast {
  /** Every key that has controlled the record. */
  private readonly keys: Set<string>;

  constructor(
    readonly account: Account,
    patient: string,
    history: HistoryEntry[],
  ) {
    const handovers = history.filter(({ change }) => change === "CHANGE_KEY_CHANGED" || change === "CHANGE_RECOVERED");
    this.keys = new Set([patient, ...handovers.map(({ subject }) => subject)]);
  }

  /** Whether a code would tell the reader nothing more. */
  isObvious(address: string): boolean {
    return address === this.account.wallet.address || this.keys.has(address);
  }

  /** As they were called at `time`, and at that hospital. */
  person(address: string, time: string | number, hospital: string | number): string {
    const { account } = this;
    const words = text.log.people;
    if (address === account.wallet.address) return words.you;
    if (this.keys.has(address)) return account.isDelegate ? words.patient : words.earlierSignIn;

    const served = account.hospitals.find(({ service_account }) => service_account === address);
    if (served) return served.name;
    const isAdministrator = account.hospitals.some(({ id, admin }) => id === String(hospital) && admin === address);
    return isAdministrator && !account.doctor(address) ? words.administrator : account.name(address, time, hospital);
  }

  /** Someone with no name is known by their role. */
  actorOf(entry: LogEntry): string {
    const { role } = realAccess({ ...entry, documentId: entry.document_id });
    const words = text.log.people;
    if (role === "administrator") return words.administrator;
    if (role === "gateway") return text.common.gateway(this.account.hospitalName(entry.hospital_id));

    const name = this.person(entry.actor, entry.time, entry.hospital_id);
    if (name !== this.account.alias(entry.actor)) return name;
    return role === "clerk" ? words.clerk(name) : role === "delegate" ? words.delegate(name) : words.someone(name);
  }

  /** Whoever changes access and is not the patient is a delegate. */
  signerOf({ actor, time, hospital_id }: HistoryEntry): string {
    const name = this.person(actor, time, hospital_id);
    return name === this.account.alias(actor) && hospital_id === "0" ? text.log.people.delegate(name) : name;
  }

  subjectOf({ subject, time, hospital_id }: HistoryEntry): string {
    if (subject.startsWith("team:")) return this.account.teamName(subject.replace("team:", ""), time);
    return subject && this.person(subject, time, hospital_id);
  }
}
