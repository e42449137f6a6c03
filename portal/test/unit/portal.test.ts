/** The portal's logic that needs no browser. */

import { fromBinary } from "@bufbuild/protobuf";
import { toUtf8 } from "@cosmjs/encoding";
import { expect, test } from "vitest";
import { decodeText, parseExact } from "../../src/app/content/text";
import { standing } from "../../src/app/net/emergency";
import * as messages from "../../src/app/net/messages";
import type { Emergency } from "../../src/app/net/types";
import { createAminoConverters, descriptors } from "../../src/client";

const grant = {
  patient: "p",
  doctor: "d".repeat(200),
  scope: "hospital:1",
  rights: 5,
  expires_at: "9007199254740993",
  categories: ["a", "é"],
};

const consent = { publicKey: Uint8Array.of(2, 255), signature: Uint8Array.of(1, 2, 3) };

test.each([
  messages.registerPatient("p"),
  messages.grantAccess(grant),
  messages.grantAccess({ ...grant, categories: [] }),
  messages.revokeAccess(grant),
  messages.grantTeam({ ...grant, team_id: "300" }),
  messages.revokeTeam({ ...grant, team_id: "300" }),
  messages.blockDoctor("p", "d"),
  messages.unblockDoctor("p", "d"),
  messages.setEmergencyPolicy("p", { mode: "MODE_BREAK_GLASS", allow_without_notice: true }),
  messages.setEmergencyPolicy("p", { mode: "MODE_NONE", allow_without_notice: false }),
  messages.requestEmergency("d", "p", "ab"),
  messages.endEmergency("p", "300"),
  messages.decideEmergency("a", "300", true),
  messages.decideEmergency("a", "300", false),
  messages.setHidden("p", "DOC-1", true),
  messages.changeKey("p", consent),
  messages.allowRecovery("p", ["1", "300"]),
  messages.allowRecovery("p", []),
  messages.vetoRecovery("p"),
  messages.proposeRecovery("a", "2", "p", consent),
  messages.completeRecovery("a", "2", "p"),
  messages.nameDelegate("p", "d", messages.POWERS.grant, 1_800_000_000),
  messages.removeDelegate("p", "d", messages.POWERS.revoke),
  messages.asDelegate("d", [messages.grantAccess(grant), messages.blockDoctor("p", "d")]),
  messages.registerDoctor("a", "2", "d", "surgeon"),
  messages.deactivateDoctor("a", "d"),
  messages.addClerk("a", "2", "c"),
  messages.removeClerk("a", "2", "c"),
  messages.addGateway("a", "2", "g"),
  messages.removeGateway("a", "g"),
  messages.createTeam("a", "2", "300"),
  messages.addTeamMember("a", "300", "d"),
  messages.removeTeamMember("a", "300", "d"),
  messages.anchorName("a", "2", "team:300", "ab"),
])("$typeUrl agrees with its .proto file", ({ typeUrl, bytes, amino }) => {
  const [schema, converter] = [descriptors.getMessage(typeUrl.slice(1)), createAminoConverters()[typeUrl]];
  if (!schema || !converter) throw new Error(`${typeUrl} is unknown`);
  expect(amino).toEqual({ type: converter.aminoType, value: converter.toAmino(fromBinary(schema, bytes)) as unknown });
});

test("numbers keep their spelling, and strings are untouched", () => {
  expect(parseExact(toUtf8(String.raw`{"a":[1.50,-1E+2,true],"b":"7 \"8\" \\","c":0}`))).toEqual({
    a: ["1.50", "-1E+2", true],
    b: '7 "8" \\',
    c: "0",
  });
  expect(parseExact(toUtf8("{1}"))).toBeUndefined();
});

test("text is decoded by its mark, then its charset, and binary is not text", () => {
  expect(decodeText(Uint8Array.of(0xfe, 0xff, 0, 0xe9), "text/plain; charset=utf-8")).toBe("é");
  expect(decodeText(Uint8Array.of(0xef, 0xbb, 0xbf, 65), "text/plain")).toBe("A");
  expect(decodeText(Uint8Array.of(0xe9), "text/plain; charset=iso-8859-1")).toBe("é");
  expect(decodeText(Uint8Array.of(65, 0, 1), "text/plain")).toBeUndefined();
});

test("a block or a tightened policy closes a broken glass", () => {
  const broken = { ended: false, ruling: "RULING_PENDING", expires_at: "100" } as Emergency;
  expect(standing(broken, "MODE_BREAK_GLASS", 99)).toBe("in force");
  expect(standing(broken, "MODE_BREAK_GLASS", 100)).toBe("expired");
  expect(standing(broken, "MODE_ARBITER", 99)).toBe("awaiting the arbiter");
  expect(standing(broken, "MODE_BREAK_GLASS", 99, true)).toBe("awaiting the arbiter");
  expect(standing({ ...broken, ruling: "RULING_APPROVED" }, "MODE_BREAK_GLASS", 99, true)).toBe("in force");
  expect(standing(broken, "MODE_NONE", 99)).toBe("blocked by the policy");
});
