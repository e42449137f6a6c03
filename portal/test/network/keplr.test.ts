/** The REST calls that Keplr makes. */

import { create, toBinary } from "@bufbuild/protobuf";
import { coins } from "@cosmjs/amino";
import { sha256 } from "@cosmjs/crypto";
import { toBase64, toHex } from "@cosmjs/encoding";
import { expect, test } from "vitest";
import { ADDRESS_PREFIX } from "../../src/client";
import { TxRawSchema } from "../../src/generated/cosmos/tx/v1beta1/tx_pb";
import { account, doctor, register, restJson, testnet } from "./testnet";

test("the chain description names this network, with zero gas prices", async () => {
  expect(await restJson("/medchain/v1/keplr")).toMatchObject({
    chainId: testnet.chain_id,
    rpc: testnet.rpc,
    rest: testnet.rest,
    bip44: { coinType: 118 },
    bech32Config: { bech32PrefixAccAddr: ADDRESS_PREFIX },
    currencies: [{ coinMinimalDenom: "none" }],
    feeCurrencies: [{ coinMinimalDenom: "none", gasPriceStep: { low: 0, average: 0, high: 0 } }],
  });
});

test("node info names the chain, and balances are empty", async () => {
  const info = await restJson("/cosmos/base/tendermint/v1beta1/node_info");
  expect(info).toMatchObject({ default_node_info: { network: testnet.chain_id } });
  const balances = await restJson(`/cosmos/bank/v1beta1/balances/${doctor.address}?pagination.limit=1000`);
  expect(balances).toMatchObject({ balances: [] });
});

test("a new account is looked up, and its transaction posted", async () => {
  const patient = await account("amino");
  const { address, client } = patient;
  const route = `/cosmos/auth/v1beta1/accounts/${address}`;
  const base = { "@type": "/cosmos.auth.v1beta1.BaseAccount", address, account_number: "0" };
  expect(await restJson(route)).toMatchObject({ account: { ...base, sequence: "0" } });

  const signed = await client.sign(address, [register(patient)], { amount: coins(0, "none"), gas: "200000" }, "");
  const bytes = toBinary(TxRawSchema, create(TxRawSchema, signed));
  const txhash = toHex(sha256(bytes)).toUpperCase();
  const body = JSON.stringify({ tx_bytes: toBase64(bytes), mode: "BROADCAST_MODE_SYNC" });
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body };
  expect(await restJson("/cosmos/tx/v1beta1/txs", post)).toMatchObject({ tx_response: { code: 0, txhash } });

  await expect.poll(() => client.getTx(txhash), { timeout: 60_000, interval: 200 }).toMatchObject({ code: 0 });
  expect(await restJson(route)).toMatchObject({ account: { ...base, sequence: "1" } });
});

test.each([
  ["REST", `${testnet.rest}/cosmos/tx/v1beta1/txs`],
  ["RPC", testnet.rpc],
])("%s passes a CORS preflight", async (_, url) => {
  const Origin = "https://portal.example";
  const asks = { "Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "content-type" };
  const { ok, headers } = await fetch(url, { method: "OPTIONS", headers: { Origin, ...asks } });
  expect(ok).toBe(true);
  expect(["*", Origin]).toContain(headers.get("access-control-allow-origin"));
  expect(headers.get("access-control-allow-methods")).toMatch(/\*|POST/);
  expect(headers.get("access-control-allow-headers")).toMatch(/\*|content-type/i);
});

test("an unknown route answers 501", async () => {
  const response = await fetch(`${testnet.rest}/cosmos/staking/v1beta1/delegations/${doctor.address}`);
  expect(response.status).toBe(501);
  expect(await response.json()).toMatchObject({ code: 12 });
});
