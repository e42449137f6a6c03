/** The log's sentences, and who read. */

import { readFileSync } from "node:fs";
import { afterEach, expect, test } from "vitest";
import { short } from "../../../src/app/net/account";
import { CHAIN_WORDS } from "../../../src/app/net/failure";
import type { HistoryEntry, LogEntry } from "../../../src/app/net/types";
import { chainLine, hospitalLine, merge, type Line } from "../../../src/app/patient/log/lines";
import { Cast } from "../../../src/app/patient/log/people";
import { readersIn } from "../../../src/app/patient/log/readers";
import { speak } from "../../../src/app/text";
import { ChangeSchema } from "../../../src/generated/medchain/patient/v1/patient_pb";
import { address, CARER, DOCTOR, GATEWAY, PATIENT, signedInAs } from "./world";

const SURGEON = "Surgeon Sample (North)";
const DETAILS: Record<string, string> = {
  CHANGE_CARD_CONFIRMED: "ab".repeat(32),
  CHANGE_RECOVERY_ALLOWED: "1,2",
  CHANGE_CUSTODY_MOVED: "2",
  CHANGE_EMERGENCY_POLICY_SET: "MODE_BREAK_GLASS",
  CHANGE_DELEGATE_NAMED: "/medchain.access.v1.MsgGrantAccess",
};

function entry(more: Partial<LogEntry>): LogEntry {
  const place = { hospital_id: 1, index: 1, time: 1, height: 5, version: 0, emergency_id: 0, offline: false };
  return { ...place, actor: DOCTOR, role: "doctor", operation: "", outcome: "allowed", document_id: "", ...more };
}

function change(more: Partial<HistoryEntry> & { change: string }): HistoryEntry {
  const place = { index: "1", time: "1", height: "5", hospital_id: "0", emergency_id: "0" };
  const terms = { detail: DETAILS[more.change] ?? "hospital:1", rights: 2, until: "0", categories: [] };
  return { ...place, ...terms, actor: PATIENT, subject: DOCTOR, ...more };
}

function line(more: Partial<LogEntry>, reader = PATIENT): Line {
  return hospitalLine(new Cast(signedInAs(reader), PATIENT, []), entry(more));
}

function sentences(history: HistoryEntry[], reader = PATIENT): string[] {
  const cast = new Cast(signedInAs(reader), PATIENT, history);
  return history.map((one) => chainLine(cast, one).text);
}

/** Those of the SDK that reach a log. */
function everyOperation(): string[] {
  const source = (path: string): string =>
    readFileSync(new URL(`../../../../sdk/src/${path}`, import.meta.url), "utf8");
  const signed = [...source("request/operation.rs").matchAll(/^ {4}\w+ = ([A-Z_]+) \{/gm)];
  const others = [...source("access_log/meaning.rs").matchAll(/pub const ([A-Z_]+): &str/g)];
  return [...signed, ...others].map(([, name = ""]) => name).filter((name) => !/SESSION|CONSENT/.test(name));
}

afterEach(() => {
  speak("en", []);
});

test.each(["en", "es"] as const)("every change and operation has plain words in %s", (language) => {
  speak(language, []);
  const cast = new Cast(signedInAs(PATIENT), PATIENT, []);
  const changes = ChangeSchema.values
    .slice(1)
    .map(({ name }) => change({ change: name, hospital_id: "1", until: "9" }));
  const lines = [
    ...changes.map((one) => chainLine(cast, one)),
    ...everyOperation().flatMap((operation) => [
      line({ operation }),
      line({ operation, outcome: "chain_unavailable" }),
    ]),
  ];

  expect(lines.length).toBeGreaterThan(90);
  expect(lines.filter(({ unknown }) => unknown)).toEqual([]);
  expect(lines.filter(({ text }) => CHAIN_WORDS.test(text) || /_|Msg|hospital:|NaN/.test(text))).toEqual([]);
});

test("what is newer than the page keeps its code for the details", () => {
  expect(line({ operation: "constructor" })).toMatchObject({
    text: `${SURGEON} did something that this page does not know`,
    unknown: "constructor: allowed",
  });
});

test("a read of many is one line with its real actor and role, and the versions that were read", () => {
  const stored = { role: "administrator", operation: "READ_FACTS as doctor", document_id: "DOC-1.1,DOC-17.3" };
  expect(line(stored)).toMatchObject({
    text: `${SURGEON} read the chart`,
    many: {
      role: "as doctor",
      versions: [
        { documentId: "DOC-1", version: 1 },
        { documentId: "DOC-17", version: 3 },
      ],
    },
  });
});

test("a refusal lists nothing", () => {
  const stored = { actor: CARER, role: "administrator", operation: "READ_DOCUMENTS as stranger" };
  expect(line({ ...stored, outcome: "forbidden" })).toMatchObject({
    text: `Someone with the code ${short(CARER)} tried to read several documents. It was not allowed.`,
    refused: true,
    many: { versions: [] },
  });
});

test("an administrator's own entry stays theirs, and a clerk's is the clerk's", () => {
  expect(line({ role: "administrator", operation: "ERASE_RECORD" })).toMatchObject({
    text: "The hospital's administrator erased your record",
    many: undefined,
  });
  expect(line({ actor: CARER, role: "administrator", operation: "FIND_PATIENT as clerk" })).toMatchObject({
    text: `The clerk ${short(CARER)} found your record by a name or a number`,
    addresses: [CARER],
    many: undefined,
  });
});

test("a gateway is its hospital's systems, and is never said to read", () => {
  const match = { actor: GATEWAY, role: "administrator", operation: "MATCH_PATIENT as gateway" };
  expect(line(match).text).toBe("Hospital systems at North matched a number to your record, and saw nothing of it");
  expect(readersIn([entry(match)], 2)).toEqual([]);

  const unlisted = { actor: address(9), role: "gateway", hospital_id: 2 };
  expect(line({ ...unlisted, operation: "CREATE_DOCUMENT", document_id: "DOC-3" }).text).toBe(
    "Hospital systems at South added DOC-3",
  );

  const grants = [7, 2].map((rights) => change({ change: "CHANGE_ACCESS_GRANTED", subject: GATEWAY, rights }));
  expect(sentences(grants)).toEqual([
    expect.stringContaining("allowed Hospital systems at North to add and update documents at North"),
    expect.stringContaining("allowed Hospital systems at North to do nothing with documents at North"),
  ]);
});

test("a patient adds and retracts a document of their own", () => {
  const own = { actor: PATIENT, role: "patient", document_id: "DOC-3" };
  expect(line({ ...own, operation: "CREATE_DOCUMENT" }).text).toBe("You added DOC-3 as your own");
  expect(line({ ...own, operation: "UPDATE_DOCUMENT" }).text).toBe("You retracted DOC-3");
  expect(line({ ...own, operation: "CREATE_DOCUMENT" }, CARER).text).toBe("The patient added DOC-3 as their own");
});

test("a delegate is “you” only for what they did", () => {
  const history = [
    change({ change: "CHANGE_DOCTOR_BLOCKED" }),
    change({ change: "CHANGE_DOCTOR_BLOCKED", actor: CARER }),
  ];
  expect(sentences(history, CARER)).toEqual([`The patient blocked ${SURGEON}`, `You blocked ${SURGEON}`]);
  expect(sentences(history)).toEqual([`You blocked ${SURGEON}`, `The delegate ${short(CARER)} blocked ${SURGEON}`]);
  expect(line({ operation: "LIST_DOCUMENTS" }, CARER).text).toBe(`${SURGEON} listed the patient's documents`);
});

test("what a former key did is not the present one's", () => {
  const history = [
    change({ change: "CHANGE_DOCTOR_BLOCKED" }),
    change({ change: "CHANGE_KEY_CHANGED", subject: address(9) }),
  ];
  expect(sentences(history, address(9))).toEqual([
    `An earlier sign-in of this record blocked ${SURGEON}`,
    "This record was handed to a new sign-in",
  ]);
});

test("lines are marked, and ordered by height before time", () => {
  const marked = { operation: "READ_DOCUMENT", outcome: "forbidden", emergency_id: 2, offline: true };
  const read = line(marked);
  expect(read).toMatchObject({ refused: true, emergency: true, offline: true });

  const revoked = { ...read, time: 9, text: "revoked" };
  const earlier = { ...read, height: 4, time: 20, text: "earlier" };
  expect(merge([revoked], [read, earlier])).toEqual([read, revoked, earlier]);
});

test("each reader counts once, by the most that they saw, and neither the patient nor a refusal counts", () => {
  const now = 100 * 86_400;
  const entries = [
    entry({ time: now - 9, role: "administrator", operation: "READ_FACTS as doctor", emergency_id: 1 }),
    entry({ time: now - 8, operation: "READ_DOCUMENT" }),
    entry({ time: now - 1, operation: "LIST_DOCUMENTS" }),
    entry({ time: now - 5, actor: CARER, role: "administrator", operation: "FIND_PATIENT as clerk" }),
    entry({ time: now, actor: PATIENT, role: "administrator", operation: "READ_FACTS as patient" }),
    entry({ time: now, actor: address(4), operation: "READ_DOCUMENT", outcome: "forbidden" }),
    entry({ time: now, actor: address(5), operation: "CREATE_DOCUMENT" }),
    entry({ time: 1, actor: address(6), operation: "READ_DOCUMENT" }),
  ];
  expect(readersIn(entries, now)).toMatchObject([
    { seen: "name", entry: { actor: CARER }, isEmergency: false },
    { seen: "documents", entry: { actor: DOCTOR, time: now - 8 }, isEmergency: true },
  ]);
});
