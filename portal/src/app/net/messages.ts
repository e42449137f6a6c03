/** The few messages that the portal sends. Spelt out here so that the page needs no protobuf descriptors. */

import type { AminoMsg } from "@cosmjs/amino";
import { encode, isDefault, type Field } from "./protobuf";
import type { Grant, Policy, TeamGrant } from "./types";

export interface Message {
  typeUrl: string;
  bytes: Uint8Array;
  amino: AminoMsg;
}

function message(module: string, name: string, fields: Record<string, Field>): Message {
  const set = Object.entries(fields).filter(([, value]) => !isDefault(value));
  const value = Object.fromEntries(set.map(([key, field]) => [key, typeof field === "bigint" ? String(field) : field]));
  return {
    typeUrl: `/medchain.${module}.v1.${name}`,
    bytes: encode(...Object.values(fields)),
    amino: { type: `medchain/${name}`, value },
  };
}

const MODES = { MODE_NONE: 0, MODE_ARBITER: 1, MODE_BREAK_GLASS: 2 };

export function registerPatient(patient: string): Message {
  return message("patient", "MsgRegisterPatient", { patient });
}

export function grantAccess({ patient, doctor, scope, rights, expires_at, categories }: Grant): Message {
  return message("access", "MsgGrantAccess", {
    patient,
    doctor,
    scope,
    rights,
    expires_at: BigInt(expires_at),
    categories,
  });
}

export function revokeAccess({ patient, doctor, scope }: Grant): Message {
  return message("access", "MsgRevokeAccess", { patient, doctor, scope });
}

export function grantTeam({ patient, team_id, scope, rights, expires_at, categories }: TeamGrant): Message {
  return message("access", "MsgGrantTeam", {
    patient,
    team_id: BigInt(team_id),
    scope,
    rights,
    expires_at: BigInt(expires_at),
    categories,
  });
}

export function revokeTeam({ patient, team_id, scope }: TeamGrant): Message {
  return message("access", "MsgRevokeTeam", { patient, team_id: BigInt(team_id), scope });
}

export function blockDoctor(patient: string, doctor: string): Message {
  return message("access", "MsgBlockDoctor", { patient, doctor });
}

export function unblockDoctor(patient: string, doctor: string): Message {
  return message("access", "MsgUnblockDoctor", { patient, doctor });
}

export function setEmergencyPolicy(patient: string, { mode, allow_without_notice }: Policy): Message {
  return message("emergency", "MsgSetEmergencyPolicy", { patient, mode: MODES[mode], allow_without_notice });
}

export function requestEmergency(doctor: string, patient: string, reason_hash: string): Message {
  return message("emergency", "MsgRequestEmergency", { doctor, patient, reason_hash });
}

export function endEmergency(patient: string, id: string): Message {
  return message("emergency", "MsgEndEmergency", { patient, emergency_id: BigInt(id) });
}
