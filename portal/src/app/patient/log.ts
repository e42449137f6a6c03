/** Hospitals' log entries and the chain's history, as one list of sentences. */

import { realAccess, type VersionRead } from "../../client/log";
import type { Account } from "../net/account";
import type { HistoryEntry, LogEntry } from "../net/types";
import { grantWords, scopeWords, when } from "../ui/words";

export type Names = Pick<Account, "name" | "hospitalName">;

export interface Line {
  height: number;
  time: number;
  text: string;
  source: string;
  /** Of those whom it names, but for the reader. */
  addresses: string[];
  refused: boolean;
  emergency: boolean;
  offline: boolean;
  /** For a read of many documents: in which role, and what was read. */
  many?: { role: string; versions: VersionRead[] };
}

/** What was done, and what was tried. */
const VERBS: Record<string, [string, string, string?]> = {
  CREATE_DOCUMENT: ["added", "add"],
  UPDATE_DOCUMENT: ["updated", "update"],
  READ_DOCUMENT: ["read", "read"],
  READ_HISTORY: ["listed the versions of", "list the versions of"],
  SHARE_DOCUMENT: ["shared", "share"],
  REFILE_DOCUMENT: ["refiled", "refile"],
  IMPORT_VERSION: ["imported", "import"],
  PROVE_HOLDING: ["checked the copy of", "check the copy of"],
  LIST_DOCUMENTS: ["listed", "list", "your documents"],
  READ_FACTS: ["read", "read", "the chart"],
  READ_DOCUMENTS: ["read", "read", "several documents"],
  READ_ACCESS_LOG: ["read", "read", "this log"],
  READ_PREFERENCES: ["read", "read", "your preferences"],
  SET_PREFERENCES: ["changed", "change", "your preferences"],
  SET_PASSPHRASE: ["set", "set", "your passphrase"],
  READ_WRAPPED_KEY: ["fetched", "fetch", "your wrapped key"],
  ERASE_RECORD: ["erased", "erase", "your record"],
  MOVE_CUSTODY: ["moved", "move", "your documents"],
  LIST_PENDING: ["listed", "list", "documents not yet anchored"],
  READ_PENDING: ["read", "read", "a document not yet anchored"],
  GIVE_REASON: ["gave", "give", "the reason for an emergency"],
  READ_REASON: ["read", "read", "the reason for an emergency"],
  ENROL_PATIENT: ["recorded", "record", "your name, birth date and numbers"],
  READ_IDENTITY: ["saw", "see", "your name, birth date and numbers"],
  FIND_PATIENT: ["found", "find", "your record by a name or a number"],
  READ_PROTECTION: ["prepared to retract", "prepare to retract"],
};

function plain(code: string): string {
  return code
    .replace(/^(CHANGE|MODE)_/, "")
    .replaceAll("_", " ")
    .toLowerCase();
}

function actorWords(names: Names, { actor, time, hospital_id }: LogEntry, role: string): string {
  if (role === "administrator") return "The hospital's administrator";
  const name = names.name(actor, time, hospital_id);
  return role === "clerk" && !name.includes(", clerk at ") ? `The clerk ${name}` : name;
}

export function hospitalLine(names: Names, entry: LogEntry): Line {
  const { role, operation, versions } = realAccess({ ...entry, documentId: entry.document_id });
  const document = entry.document_id
    ? entry.document_id + (entry.version ? `, version ${entry.version}` : "")
    : "a document";
  const [did, tried, what = document] = VERBS[operation] ?? ["carried out", "carry out", `“${plain(operation)}”`];
  const who = actorWords(names, entry, role);
  const refused = entry.outcome !== "allowed";
  return {
    height: entry.height,
    time: entry.time,
    text: refused ? `${who} tried to ${tried} ${what} (${plain(entry.outcome)})` : `${who} ${did} ${what}`,
    source: names.hospitalName(entry.hospital_id),
    addresses: ["administrator", "patient"].includes(role) ? [] : [entry.actor],
    refused,
    emergency: entry.emergency_id !== 0,
    offline: entry.offline,
    many: versions && { role, versions },
  };
}

function subjectWords(account: Account, { subject, time, hospital_id }: HistoryEntry): string {
  if (subject.startsWith("team:")) return account.teamName(subject.replace("team:", ""), time);
  const isAdministrator = account.hospitals.some(({ id, admin }) => id === hospital_id && admin === subject);
  return isAdministrator && !account.doctor(subject) ? "its administrator" : account.name(subject, time, hospital_id);
}

function changeWords(account: Account, entry: HistoryEntry): string {
  const [who, subject, hospital] = [
    account.name(entry.actor, entry.time),
    subjectWords(account, entry),
    account.hospitalName(entry.hospital_id),
  ];
  switch (entry.change.replace("CHANGE_", "")) {
    case "REGISTERED":
      return `${who} registered`;
    case "CARD_CONFIRMED":
      return `${hospital} confirmed your identity`;
    case "ENROLLED":
      return `${hospital} enrolled you with your name and birth date, through ${subject}`;
    case "IDENTITY_CHANGED":
      return `${hospital} changed your name, birth date or numbers, through ${subject}`;
    case "DOCTOR_BLOCKED":
      return `${who} blocked ${subject}`;
    case "DOCTOR_UNBLOCKED":
      return `${who} unblocked ${subject}`;
    case "RETRACTED":
      return `${subject} retracted ${scopeWords(account, entry.detail)} as its author, with no grant`;
    case "ACCESS_GRANTED":
    case "TEAM_GRANTED":
      return `${who} allowed ${subject} to ${grantWords(account, { ...entry, scope: entry.detail })} until ${when(entry.until)}`;
    case "ACCESS_REVOKED":
    case "TEAM_REVOKED":
      return `${who} revoked the access of ${subject} to ${scopeWords(account, entry.detail)}`;
    case "PREFERENCES_SET":
      return `Your preferences at ${hospital} were recorded`;
    case "EMERGENCY_POLICY_SET":
      return `${who} set the emergency policy to “${plain(entry.detail)}”`;
    case "EMERGENCY_REQUESTED":
      return `${subject} asked for emergency access${entry.until === "0" ? "" : `, and got it until ${when(entry.until)}`}`;
    case "EMERGENCY_APPROVED":
    case "EMERGENCY_REFUSED":
    case "EMERGENCY_ENDED":
      return `${who} ${plain(entry.change).replace("emergency ", "")} the emergency access of ${subject}`;
    case "KEY_CHANGED":
    case "RECOVERED":
      return `Control of your record passed to the key ${entry.subject}`;
    case "RECOVERY_PROPOSED":
      return `${hospital} proposed a new key for your record. Unless you veto it, it can take over from ${when(entry.until)}`;
    case "HIDDEN":
      return `${who} hid ${scopeWords(account, entry.detail)}`;
    case "UNHIDDEN":
      return `${who} stopped hiding ${scopeWords(account, entry.detail)}`;
    default:
      return `${who} changed your record: ${plain(entry.change)}${entry.subject && ` (${subject})`}${entry.hospital_id === "0" ? "" : ` at ${hospital}`}`;
  }
}

export function chainLine(account: Account, entry: HistoryEntry): Line {
  return {
    height: Number(entry.height),
    time: Number(entry.time),
    text: changeWords(account, entry),
    source: "On the chain",
    addresses: entry.subject.startsWith("medchain1") ? [entry.subject] : [],
    refused: entry.change === "CHANGE_EMERGENCY_REFUSED",
    emergency: entry.emergency_id !== "0",
    offline: false,
  };
}

/** Newest first. A hospital that decided at a height had seen that block, so its entries follow the block's changes. */
export function merge(chain: Line[], hospitals: Line[]): Line[] {
  return [...chain, ...hospitals.toSorted((a, b) => a.time - b.time)].sort((a, b) => a.height - b.height).reverse();
}
