import { AminoTypes } from "@cosmjs/stargate";
import { expect, test } from "vitest";
import {
  aminoName,
  createAminoConverters,
  createMessageRegistry,
  descriptors,
  message,
  pack,
  transactionMessages,
} from "../../src/client";
import { GenericAuthorizationSchema, MsgGrantSchema } from "../../src/generated/cosmos/authz/v1beta1/authz_pb";
import { MsgVoteSchema, VoteOption } from "../../src/generated/cosmos/gov/v1/tx_pb";
import { sample } from "../samples";

const amino = new AminoTypes(createAminoConverters());
const registry = createMessageRegistry();

test("the transaction messages are exactly the inputs of the Msg services", () => {
  const services = [...descriptors].filter((type) => type.kind === "service").filter(({ name }) => name === "Msg");
  const inputs = services.flatMap(({ methods }) => methods.map(({ input }) => input.typeName));
  expect(inputs).toContain(MsgVoteSchema.typeName);
  expect(transactionMessages.map(({ typeName }) => typeName).sort()).toEqual(inputs.sort());
});

test.each(transactionMessages)("$typeName survives protobuf and amino, under a name that fits a Ledger", (schema) => {
  const original = message(schema, sample(schema, "signer"));
  expect(registry.decode(registry.encodeAsAny(original))).toEqual(original.value);
  expect(amino.fromAmino(amino.toAmino(original))).toEqual(original);
  expect(aminoName(schema)?.length).toBeLessThanOrEqual(39);
});

test("defaults are left out, 64-bit integers are strings and enums are numbers", () => {
  const vote = message(MsgVoteSchema, { proposalId: 2n ** 64n - 1n, voter: "", option: VoteOption.NO });
  expect(amino.toAmino(vote).value).toEqual({ proposal_id: "18446744073709551615", option: 3 });
});

test.each([
  [0, "1970-01-01T00:01:40Z"],
  [120_000_000, "1970-01-01T00:01:40.12Z"],
  [1, "1970-01-01T00:01:40.000000001Z"],
])("a time with %d nanoseconds is %s", (nanos, expiration) => {
  const authorization = pack(GenericAuthorizationSchema, { msg: "/a" });
  const grant = message(MsgGrantSchema, { grant: { authorization, expiration: { seconds: 100n, nanos } } });
  expect(amino.toAmino(grant).value).toEqual({
    grant: { authorization: { type: "cosmos-sdk/GenericAuthorization", value: { msg: "/a" } }, expiration },
  });
});

test("an unknown field or nested type is refused", () => {
  expect(() => amino.fromAmino({ type: "cosmos-sdk/v1/MsgVote", value: { extra: 1 } })).toThrow(/no field extra/);
  const exec = { type: "cosmos-sdk/MsgExec", value: { msgs: [{ type: "other/Msg", value: {} }] } };
  expect(() => amino.fromAmino(exec)).toThrow(/unknown amino type/);
});
