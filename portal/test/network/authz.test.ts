import { expect, test } from "vitest";
import { eventsOf, message, pack, typeUrl } from "../../src/client";
import {
  GenericAuthorizationSchema,
  MsgExecSchema,
  MsgGrantSchema,
  MsgRevokeSchema,
} from "../../src/generated/cosmos/authz/v1beta1/authz_pb";
import { EventAccessGrantedSchema, MsgGrantAccessSchema } from "../../src/generated/medchain/access/v1/access_pb";
import { QueryDelegationsResponseSchema } from "../../src/generated/medchain/authz/v1/authz_pb";
import { account, grantFields, newPatient, rest, send, TOMORROW } from "./testnet";

test("a delegate grants for a patient until revoked, all in amino", async () => {
  const [patient, delegate] = [await newPatient("amino"), await account("amino")];
  const parties = { granter: patient.address, grantee: delegate.address };
  const messageType = typeUrl(MsgGrantAccessSchema);
  const authorization = pack(GenericAuthorizationSchema, { msg: messageType });
  await send(patient, [
    message(MsgGrantSchema, { ...parties, grant: { authorization, expiration: { seconds: TOMORROW } } }),
  ]);
  const route = `/medchain/authz/v1/patients/${patient.address}/delegations`;
  const { delegations } = await rest(QueryDelegationsResponseSchema, route);
  expect(delegations).toMatchObject([{ delegate: delegate.address, messageType, expiresAt: TOMORROW }]);

  const exec = message(MsgExecSchema, {
    grantee: delegate.address,
    msgs: [pack(MsgGrantAccessSchema, grantFields(patient))],
  });
  const { events } = await send(delegate, [exec]);
  expect(eventsOf(EventAccessGrantedSchema, events)).toMatchObject([grantFields(patient)]);

  await send(patient, [message(MsgRevokeSchema, { ...parties, msgTypeUrl: messageType })]);
  // That delegation was the account's only role, so the mempool now refuses it.
  await expect(send(delegate, [exec])).rejects.toMatchObject({ codespace: "auth", code: 3 });
});
