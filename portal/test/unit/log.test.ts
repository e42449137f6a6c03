/** A read of many documents, which is stored as an administrator's entry. */

import { expect, test } from "vitest";
import type { LogEntry } from "../../src/app/net/types";
import { hospitalLine, type Line } from "../../src/app/patient/log";

function line(entry: Partial<LogEntry>): Line {
  const place = { hospital_id: 1, index: 1, time: 1, height: 5, version: 0, emergency_id: 0, offline: false };
  const access = { actor: "A", role: "administrator", operation: "", outcome: "allowed", document_id: "" };
  return hospitalLine({ name: String, hospitalName: String }, { ...place, ...access, ...entry });
}

test("it is one line with its real actor and role, and the versions that were read", () => {
  expect(line({ operation: "READ_FACTS as doctor", document_id: "DOC-1.1,DOC-17.3" })).toMatchObject({
    text: "A read the chart",
    many: {
      role: "doctor",
      versions: [
        { documentId: "DOC-1", version: 1 },
        { documentId: "DOC-17", version: 3 },
      ],
    },
  });
});

test("a refusal lists nothing", () => {
  expect(line({ operation: "READ_DOCUMENTS as stranger", outcome: "forbidden" })).toMatchObject({
    text: "A tried to read several documents (forbidden)",
    refused: true,
    many: { role: "stranger", versions: [] },
  });
});

test("an administrator's own entry stays theirs", () => {
  expect(line({ operation: "ERASE_RECORD" })).toMatchObject({
    text: "The hospital's administrator erased your record",
    many: undefined,
  });
});

test("a clerk's entry is theirs, and lists no documents", () => {
  expect(line({ operation: "FIND_PATIENT as clerk" })).toMatchObject({
    text: "The clerk A found your record by a name or a number",
    addresses: ["A"],
    many: undefined,
  });
});
