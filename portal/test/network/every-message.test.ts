/**
 * Each message is signed by a new patient with no other role, so those for staff and proposals fail once they run
 * and leave nothing behind. Being in a block shows that the signature was accepted.
 */

import { create, toBinary, type DescMessage } from "@bufbuild/protobuf";
import type { EncodeObject } from "@cosmjs/proto-signing";
import { expect, test } from "vitest";
import { AUTHORITY, message, NO_FEE, pack, signerField, transactionMessages } from "../../src/client";
import { MsgSubmitProposalSchema } from "../../src/generated/cosmos/gov/v1/tx_pb";
import { TxRawSchema } from "../../src/generated/cosmos/tx/v1beta1/tx_pb";
import { MsgSetPausedSchema } from "../../src/generated/medchain/access/v1/access_pb";
import { MsgScheduleUpgradeSchema } from "../../src/generated/medchain/gov/v1/gov_pb";
import { AWKWARD, sample } from "../samples";
import { newPatient, testnet, type Account } from "./testnet";

function sendable(schema: DescMessage, signer: string): EncodeObject {
  if (signerField(schema) !== "authority") return message(schema, sample(schema, signer));
  const messages = [pack(schema, sample(schema, AUTHORITY))];
  return message(MsgSubmitProposalSchema, { proposer: signer, title: AWKWARD, messages });
}

async function expectSignatureAccepted({ address, client }: Account, sent: EncodeObject): Promise<void> {
  const before = await client.getSequence(address);
  const signedFor = async (chainId: string): Promise<Uint8Array> => {
    const signerData = { ...before, chainId };
    return toBinary(TxRawSchema, create(TxRawSchema, await client.sign(address, [sent], NO_FEE, "", signerData)));
  };
  // The control. If it is refused for another reason, the message's fields need better values in samples.ts.
  await expect(client.broadcastTxSync(await signedFor("another-chain"))).rejects.toThrow(
    /signature verification failed/,
  );
  const result = await client.broadcastTx(await signedFor(testnet.chain_id), 60_000, 200);
  expect(result.height).toBeGreaterThan(0);
  // Only an authenticated transaction uses up a sequence.
  expect((await client.getSequence(address)).sequence).toBe(before.sequence + 1);
}

test.concurrent.each(transactionMessages)("the amino signature of $typeName is accepted", async (schema) => {
  const signer = await newPatient("amino");
  await expectSignatureAccepted(signer, sendable(schema, signer.address));
});

test.concurrent("false, 0 and empty strings are signed as absent", async () => {
  const signer = await newPatient("amino");
  const messages = [
    pack(MsgSetPausedSchema, { authority: AUTHORITY, paused: false }),
    pack(MsgScheduleUpgradeSchema, { authority: AUTHORITY, version: 0n, height: 0n }),
  ];
  const proposal = { proposer: signer.address, title: "Zeros", summary: "", expedited: false, messages };
  await expectSignatureAccepted(signer, message(MsgSubmitProposalSchema, proposal));
});
