/** Signs a transaction as amino JSON, which a wallet can show in full and a Ledger can sign, and posts it. */

import type { AminoSignResponse } from "@cosmjs/amino";
import { base64 } from "@scure/base";
import { text } from "../text";
import type { Wallet } from "../wallet/wallet";
import type { Chain } from "./chain";
import { poll, Refusal, unlessMissing } from "./http";
import type { Message } from "./messages";
import { encode } from "./protobuf";

const SIGN_MODE_AMINO = 127;

interface Outcome {
  tx_response: { code: number; codespace: string; raw_log: string; txhash: string; height: string };
}

/** The fee and memo come from what was signed, since a wallet may change them. */
function rawTransaction(messages: Message[], { signed, signature }: AminoSignResponse): Uint8Array {
  const body = encode(
    messages.map(({ typeUrl, bytes }) => encode(typeUrl, bytes)),
    signed.memo,
  );
  const key = encode("/cosmos.crypto.secp256k1.PubKey", encode(base64.decode(signature.pub_key.value as string)));
  const signer = encode(key, encode(encode(SIGN_MODE_AMINO)), BigInt(signed.sequence));
  const fee = encode(
    signed.fee.amount.map(({ denom, amount }) => encode(denom, amount)),
    BigInt(signed.fee.gas),
  );
  return encode(body, encode(signer, fee), base64.decode(signature.signature));
}

function accepted({ tx_response }: Outcome): Outcome["tx_response"] {
  const { code, codespace, raw_log } = tx_response;
  if (code) throw new Refusal(text.common.network, 400, `${codespace} ${code}`, raw_log);
  return tx_response;
}

/** Returns the height at which the messages were committed. */
export async function commit(chain: Chain, wallet: Wallet, messages: Message[]): Promise<number> {
  const { account } = await chain.get<{ account: { account_number: string; sequence: string } }>(
    `/cosmos/auth/v1beta1/accounts/${wallet.address}`,
  );
  const signed = await wallet.signAmino({
    chain_id: chain.id,
    account_number: account.account_number,
    sequence: account.sequence,
    fee: { amount: [], gas: "200000" },
    msgs: messages.map(({ amino }) => amino),
    memo: "",
  });
  const body = JSON.stringify({
    tx_bytes: base64.encode(rawTransaction(messages, signed)),
    mode: "BROADCAST_MODE_SYNC",
  });
  const { txhash } = accepted(
    await chain.get("/cosmos/tx/v1beta1/txs", {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body,
    }),
  );
  const outcome = await poll(
    () => chain.get<Outcome>(`/cosmos/tx/v1beta1/txs/${txhash}`).catch(unlessMissing),
    text.common.failures.unconfirmed,
  );
  const height = Number(accepted(outcome).height);
  await chain.reach(height);
  return height;
}
