/** Who has seen something of the record lately, other than the patient. */

import { realAccess } from "../../../client/log";
import type { LogEntry } from "../../net/types";

export const RECENT_DAYS = 90;

/** The most revealing first. */
const SIGHTS = [
  ["documents", ["READ_DOCUMENT", "READ_DOCUMENTS", "READ_FACTS", "SHARE_DOCUMENT", "READ_PENDING"]],
  ["titles", ["LIST_DOCUMENTS", "READ_HISTORY"]],
  ["name", ["READ_IDENTITY", "FIND_PATIENT"]],
] as const;

export interface Reader {
  /** The most that they saw. */
  seen: (typeof SIGHTS)[number][0];
  /** The last time that they saw that. */
  entry: LogEntry;
  /** Some of their reading was in an emergency. */
  isEmergency: boolean;
}

/** The latest first. */
export function readersIn(entries: LogEntry[], now: number): Reader[] {
  const recent = entries
    .filter(({ outcome, time }) => outcome === "allowed" && time > now - RECENT_DAYS * 86_400)
    .map((entry) => ({ entry, ...realAccess({ ...entry, documentId: entry.document_id }) }))
    .filter(({ role }) => role !== "patient")
    .sort((one, other) => other.entry.time - one.entry.time);

  const readers = new Map<string, Reader>();
  for (const [seen, operations] of SIGHTS) {
    for (const { entry } of recent.filter(({ operation }) => operations.some((one) => one === operation))) {
      const reader = readers.get(entry.actor) ?? { seen, entry, isEmergency: false };
      reader.isEmergency ||= entry.emergency_id !== 0;
      readers.set(entry.actor, reader);
    }
  }
  return [...readers.values()].sort((one, other) => other.entry.time - one.entry.time);
}
