import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { fromBinary } from "@bufbuild/protobuf";
import type { EncodeObject } from "@cosmjs/proto-signing";
import { BroadcastTxError, type DeliverTxResponse } from "@cosmjs/stargate";
import { expect, test } from "vitest";
import { AUTHORITY, message, pack } from "../../src/client";
import {
  MsgSubmitProposalResponseSchema,
  MsgSubmitProposalSchema,
  MsgVoteSchema,
  VoteOption,
} from "../../src/generated/cosmos/gov/v1/tx_pb";
import {
  MsgExtendCatalogueSchema,
  QueryEntriesResponseSchema,
} from "../../src/generated/medchain/catalogue/v1/catalogue_pb";
import { ProposalStatus, QueryProposalResponseSchema } from "../../src/generated/medchain/gov/v1/gov_pb";
import { AWKWARD } from "../samples";
import { account, present, rest, send, testnet, type Account } from "./testnet";

const WRONG_SEQUENCE = 32;

/** Other tests on this network use the operators too, and may take a sequence first. */
async function sendAsOperator(operator: Account, sent: EncodeObject, retries = 10): Promise<DeliverTxResponse> {
  try {
    return await send(operator, [sent]);
  } catch (error) {
    if (!(error instanceof BroadcastTxError && error.code === WRONG_SEQUENCE && retries > 0)) throw error;
    await sleep(500);
    return sendAsOperator(operator, sent, retries - 1);
  }
}

test("a proposal is submitted and voted through in amino", async () => {
  const keys = Object.entries(testnet.accounts).filter(([name]) => name.startsWith("operator"));
  const operators = await Promise.all(keys.map(([, { mnemonic }]) => account("amino", mnemonic)));
  const proposer = present(operators[0], "operator1");
  const entry = { system: "TEST", code: randomUUID(), name: AWKWARD, category: "test" };
  const messages = [pack(MsgExtendCatalogueSchema, { authority: AUTHORITY, entries: [{ ...entry, version: 0n }] })];
  const submit = message(MsgSubmitProposalSchema, { proposer: proposer.address, title: AWKWARD, messages });
  const { msgResponses } = await sendAsOperator(proposer, submit);
  const { proposalId } = fromBinary(MsgSubmitProposalResponseSchema, present(msgResponses[0], "the response").value);

  const route = `/medchain/gov/v1/proposals/${proposalId}`;
  for (const operator of operators) {
    if ((await rest(QueryProposalResponseSchema, route)).proposal?.status !== ProposalStatus.VOTING) break;
    await sendAsOperator(
      operator,
      message(MsgVoteSchema, { proposalId, voter: operator.address, option: VoteOption.YES }),
    );
  }
  const { proposal } = await rest(QueryProposalResponseSchema, route);
  expect(proposal).toMatchObject({ title: AWKWARD, status: ProposalStatus.EXECUTED });
  const { entries } = await rest(QueryEntriesResponseSchema, `/medchain/catalogue/v1/entries?code=${entry.code}`);
  expect(entries).toMatchObject([entry]);
});
