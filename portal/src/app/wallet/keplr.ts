/** Keplr, or any extension with its interface. */

import type { AminoSignResponse, StdSignDoc } from "@cosmjs/amino";
import type { ArbitrarySigner } from "../../client/request";
import type { Chain } from "../net/chain";
import type { Wallet } from "./wallet";

export interface Keplr extends ArbitrarySigner {
  experimentalSuggestChain(description: unknown): Promise<void>;
  enable(chainId: string): Promise<void>;
  getKey(chainId: string): Promise<{ name: string; bech32Address: string }>;
  signAmino(chainId: string, signer: string, document: StdSignDoc, options: object): Promise<AminoSignResponse>;
}

/** The chain has no token, so there is no fee to choose and no balance to check. */
const SIGN_OPTIONS = { preferNoSetFee: true, preferNoSetMemo: true, disableBalanceCheck: true };

export async function connectKeplr(chain: Chain): Promise<Wallet> {
  const { keplr } = window as { keplr?: Keplr };
  if (!keplr) throw new Error("No wallet was found. Install Keplr, or a wallet like it, and reload this page.");
  await keplr.experimentalSuggestChain(await chain.get("/medchain/v1/keplr"));
  await keplr.enable(chain.id);
  const { name, bech32Address: address } = await keplr.getKey(chain.id);
  return {
    address,
    name,
    demo: false,
    signAmino: (document) => keplr.signAmino(chain.id, address, document, SIGN_OPTIONS),
    signArbitrary: (chainId, signer, data) => keplr.signArbitrary(chainId, signer, data),
  };
}
