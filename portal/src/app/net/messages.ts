/** The messages that the portal sends. Spelt out here so that the page needs no protobuf descriptors. */

import type { AminoMsg } from "@cosmjs/amino";
import { base64 } from "@scure/base";
import type { KeyConsent } from "../../client/consent";
import { encode, isDefault, packed, type Field } from "./protobuf";
import type { Grant, Policy, TeamGrant } from "./types";

export interface Message {
  typeUrl: string;
  bytes: Uint8Array;
  amino: AminoMsg;
}

/** A field whose two forms are given, such as a message inside a message. */
class Nested<Wire extends Uint8Array | Uint8Array[] = Uint8Array | Uint8Array[]> {
  constructor(
    readonly wire: Wire,
    readonly json: unknown,
  ) {}
}

type Fields = Record<string, Field | Nested>;

function aminoValue(field: Field | Nested): unknown {
  if (field instanceof Nested) return field.json;
  if (field instanceof Uint8Array) return base64.encode(field);
  return typeof field === "bigint" ? String(field) : field;
}

function nested(fields: Fields): Nested<Uint8Array> {
  const set = Object.entries(fields).filter(([, field]) =>
    field instanceof Nested ? field.wire.length > 0 : !isDefault(field),
  );
  const wire = encode(...Object.values(fields).map((field) => (field instanceof Nested ? field.wire : field)));
  return new Nested(wire, Object.fromEntries(set.map(([key, field]) => [key, aminoValue(field)])));
}

function message(module: string, name: string, fields: Fields): Message {
  const { wire, json } = nested(fields);
  return {
    typeUrl: `/medchain.${module}.v1.${name}`,
    bytes: wire,
    amino: { type: `medchain/${name}`, value: json as object },
  };
}

function authz(name: string, fields: Fields): Message {
  const { wire, json } = nested(fields);
  return {
    typeUrl: `/cosmos.authz.v1beta1.${name}`,
    bytes: wire,
    amino: { type: `cosmos-sdk/${name}`, value: json as object },
  };
}

function asAny({ typeUrl, bytes }: Message): Uint8Array {
  return encode(typeUrl, bytes);
}

function consent({ publicKey, signature }: KeyConsent): Nested {
  return nested({ public_key: publicKey, signature });
}

/** What a delegate may be given. Whoever may grant may also read. */
export const POWERS = { grant: "/medchain.access.v1.MsgGrantAccess", revoke: "/medchain.access.v1.MsgRevokeAccess" };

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

export function decideEmergency(arbiter: string, id: string, approve: boolean): Message {
  return message("emergency", "MsgDecideEmergency", { arbiter, emergency_id: BigInt(id), approve });
}

export function setHidden(patient: string, document_id: string, hidden: boolean): Message {
  return message("document", "MsgSetHidden", { patient, document_id, hidden });
}

export function changeKey(patient: string, newKey: KeyConsent): Message {
  return message("patient", "MsgChangePatientKey", { patient, new_key: consent(newKey) });
}

/** It replaces the list, and none forbids recovery. */
export function allowRecovery(patient: string, hospitals: string[]): Message {
  const hospital_ids = new Nested(packed(hospitals.map(BigInt)), hospitals);
  return message("patient", "MsgAllowRecovery", { patient, hospital_ids });
}

export function vetoRecovery(patient: string): Message {
  return message("patient", "MsgVetoRecovery", { patient });
}

export function proposeRecovery(admin: string, hospital: string, patient: string, newKey: KeyConsent): Message {
  const fields = { admin, hospital_id: BigInt(hospital), patient, new_key: consent(newKey) };
  return message("patient", "MsgProposeRecovery", fields);
}

export function completeRecovery(admin: string, hospital: string, patient: string): Message {
  return message("patient", "MsgCompleteRecovery", { admin, hospital_id: BigInt(hospital), patient });
}

/** `power` is one of `POWERS`. */
export function nameDelegate(granter: string, grantee: string, power: string, expiresAt: number): Message {
  const generic = authz("GenericAuthorization", { msg: power });
  const authorization = new Nested(asAny(generic), generic.amino);
  const expiration = new Nested(
    encode(BigInt(expiresAt)),
    new Date(expiresAt * 1000).toISOString().replace(".000", ""),
  );
  return authz("MsgGrant", { granter, grantee, grant: nested({ authorization, expiration }) });
}

export function removeDelegate(granter: string, grantee: string, power: string): Message {
  return authz("MsgRevoke", { granter, grantee, msg_type_url: power });
}

export function asDelegate(grantee: string, messages: Message[]): Message {
  const msgs = new Nested(
    messages.map(asAny),
    messages.map(({ amino }) => amino),
  );
  return authz("MsgExec", { grantee, msgs });
}

export function registerDoctor(admin: string, hospital: string, doctor: string, position: string): Message {
  return message("doctor", "MsgRegisterDoctor", { admin, hospital_id: BigInt(hospital), doctor, position });
}

export function deactivateDoctor(admin: string, doctor: string): Message {
  return message("doctor", "MsgDeactivateDoctor", { admin, doctor });
}

export function addClerk(admin: string, hospital: string, clerk: string): Message {
  return message("enrolment", "MsgAddClerk", { admin, hospital_id: BigInt(hospital), clerk });
}

export function removeClerk(admin: string, hospital: string, clerk: string): Message {
  return message("enrolment", "MsgRemoveClerk", { admin, hospital_id: BigInt(hospital), clerk });
}

export function addGateway(admin: string, hospital: string, gateway: string): Message {
  return message("gateway", "MsgAddGateway", { admin, hospital_id: BigInt(hospital), gateway });
}

export function removeGateway(admin: string, gateway: string): Message {
  return message("gateway", "MsgRemoveGateway", { admin, gateway });
}

export function createTeam(admin: string, hospital: string, team: string): Message {
  return message("team", "MsgCreateTeam", { admin, hospital_id: BigInt(hospital), team_id: BigInt(team) });
}

export function addTeamMember(admin: string, team: string, doctor: string): Message {
  return message("team", "MsgAddTeamMember", { admin, team_id: BigInt(team), doctor });
}

export function removeTeamMember(admin: string, team: string, doctor: string): Message {
  return message("team", "MsgRemoveTeamMember", { admin, team_id: BigInt(team), doctor });
}

export function anchorName(admin: string, hospital: string, subject: string, digest: string): Message {
  return message("directory", "MsgAnchorName", { admin, hospital_id: BigInt(hospital), subject, digest });
}
