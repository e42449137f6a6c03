import { toHex } from "@cosmjs/encoding";
import { fromTendermintEvent } from "@cosmjs/stargate";
import { Comet38Client, type comet38 } from "@cosmjs/tendermint-rpc";
import { expect, onTestFinished, test } from "vitest";
import { eventsOf } from "../../src/client";
import { EventAccessGrantedSchema } from "../../src/generated/medchain/access/v1/access_pb";
import { grant, grantFields, newPatient, send, testnet } from "./testnet";

test("a typed event arrives over the WebSocket, and can be searched for", async () => {
  const patient = await newPatient("direct");
  const comet = await Comet38Client.connect(testnet.rpc.replace(/^http/, "ws"));
  onTestFinished(() => {
    comet.disconnect();
  });
  // An attribute's value is JSON, hence both kinds of quote.
  const query = `${EventAccessGrantedSchema.typeName}.patient='"${patient.address}"'`;
  const received: comet38.TxEvent[] = [];
  comet.subscribeTx(query).addListener({ next: (event: comet38.TxEvent) => received.push(event) });
  // The socket answers in order, so after this the subscription stands.
  await comet.status();

  const { transactionHash } = await send(patient, [grant(patient)]);
  await expect
    .poll(() => received.map(({ hash }) => toHex(hash).toUpperCase()), { timeout: 10_000 })
    .toEqual([transactionHash]);
  const events = received.flatMap(({ result }) => result.events.map(fromTendermintEvent));
  expect(eventsOf(EventAccessGrantedSchema, events)).toMatchObject([grantFields(patient)]);
  expect(await patient.client.searchTx(query)).toMatchObject([{ hash: transactionHash }]);
});
