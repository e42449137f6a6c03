/** Hospitals' log entries and the chain's history, as one list of sentences. */

import { isAddress } from "../../../client/code";
import { realAccess, type VersionRead } from "../../../client/log";
import type { Account } from "../../net/account";
import { forGateway } from "../../net/gateways";
import { POWERS } from "../../net/messages";
import type { HistoryEntry, LogEntry } from "../../net/types";
import { text } from "../../text";
import { listed } from "../../text/locale";
import { capitalized, grantWords, scopeWords, when } from "../../ui/words";
import type { Cast } from "./people";

export interface Line {
  height: number;
  time: number;
  text: string;
  /** The hospital in whose log it is. */
  source?: string;
  /** Of those whom it names, but for the reader and the patient. */
  addresses: string[];
  refused: boolean;
  emergency: boolean;
  offline: boolean;
  /** For a read of many documents: in which role, and what was read. */
  many?: { role: string; versions: VersionRead[] };
  /** The code of something that is newer than this page. */
  unknown?: string;
}

function lookUp<Value>(table: Record<string, Value>, key: string): Value | undefined {
  return Object.hasOwn(table, key) ? table[key] : undefined;
}

export function hospitalLine(cast: Cast, entry: LogEntry): Line {
  const { role, operation, versions } = realAccess({ ...entry, documentId: entry.document_id });
  const words = text.log;
  const refused = entry.outcome !== "allowed";

  const known =
    (role === "patient" ? lookUp(words.ownOperations, operation) : undefined) ?? lookUp(words.operations, operation);
  const { did, tried } = known ?? words.otherOperation;
  const parts = {
    who: cast.actorOf(entry),
    document: entry.document_id ? words.document(entry.document_id, entry.version) : words.someDocument,
    isOwn: !cast.account.isDelegate,
  };
  const why = lookUp(words.outcomes, entry.outcome);

  return {
    height: entry.height,
    time: entry.time,
    text: capitalized(refused ? `${tried(parts)} ${why ?? words.otherOutcome}` : did(parts)),
    source: cast.account.hospitalName(entry.hospital_id),
    addresses: role === "administrator" || cast.isObvious(entry.actor) ? [] : [entry.actor].filter(isAddress),
    refused,
    emergency: entry.emergency_id !== 0,
    offline: entry.offline,
    many: versions && { role: lookUp(words.roles, role) ?? "", versions },
    unknown: known && (why || !refused) ? undefined : `${operation}: ${entry.outcome}`,
  };
}

/** What an entry's `detail` means depends on its change. */
function detailWords(account: Account, entry: HistoryEntry, change: string): string {
  const { detail } = entry;
  switch (change) {
    case "ACCESS_GRANTED":
      return grantWords(account, { ...(account.gateway(entry.subject) ? forGateway(entry) : entry), scope: detail });
    case "TEAM_GRANTED":
      return grantWords(account, { ...entry, scope: detail });
    case "DELEGATE_NAMED":
    case "DELEGATE_REMOVED":
      return detail === POWERS.grant ? text.log.powers.grant : text.log.powers.revoke;
    case "RECOVERY_ALLOWED":
      return listed(detail.split(",").map((id) => account.hospitalName(id)));
    case "CUSTODY_MOVED":
      return text.common.documents(Number(detail));
    case "EMERGENCY_POLICY_SET":
      return lookUp(text.log.modes, detail) ?? text.log.otherMode;
    default:
      return scopeWords(account, detail);
  }
}

export function chainLine(cast: Cast, entry: HistoryEntry): Line {
  const { account } = cast;
  const change = entry.change.replace("CHANGE_", "");
  const known = lookUp(text.log.changes, change);
  const sentence = (known ?? text.log.otherChange)({
    who: cast.signerOf(entry),
    subject: cast.subjectOf(entry),
    hospital: entry.hospital_id === "0" ? "" : account.hospitalName(entry.hospital_id),
    what: detailWords(account, entry, change),
    until: entry.until === "0" ? "" : when(entry.until),
    isOwn: !account.isDelegate,
  });

  return {
    height: Number(entry.height),
    time: Number(entry.time),
    text: capitalized(sentence),
    addresses: [entry.subject].filter((address) => isAddress(address) && !cast.isObvious(address)),
    refused: change === "EMERGENCY_REFUSED",
    emergency: entry.emergency_id !== "0",
    offline: false,
    unknown: known ? undefined : entry.change,
  };
}

/** Newest first. A hospital that decided at a height had seen that block, so its entries follow the block's changes. */
export function merge(chain: Line[], hospitals: Line[]): Line[] {
  return [...chain, ...hospitals.toSorted((a, b) => a.time - b.time)].sort((a, b) => a.height - b.height).reverse();
}
