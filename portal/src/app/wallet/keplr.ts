/** Keplr, or any extension with its interface. */

import type { AminoSignResponse, StdSignDoc } from "@cosmjs/amino";
import type { ArbitrarySigner } from "../../client/request";
import { text } from "../text";
import type { Wallet } from "./wallet";

export interface Keplr extends ArbitrarySigner {
  experimentalSuggestChain(description: unknown): Promise<void>;
  enable(chainId: string): Promise<void>;
  getKey(chainId: string): Promise<{ name: string; bech32Address: string }>;
  signAmino(chainId: string, signer: string, document: StdSignDoc, options: object): Promise<AminoSignResponse>;
}

/** The chain has no token, so there is no fee to choose and no balance to check. */
const SIGN_OPTIONS = { preferNoSetFee: true, preferNoSetMemo: true, disableBalanceCheck: true };

/** `describeChain` is asked only if there is a wallet to tell. */
export async function connectKeplr(chainId: string, describeChain: () => Promise<unknown>): Promise<Wallet> {
  // An extension may arrive after this script, which matters when a reloaded page connects by itself.
  if (document.readyState !== "complete")
    await new Promise((loaded) => {
      addEventListener("load", loaded);
    });

  const { keplr } = window as { keplr?: Keplr };
  if (!keplr) throw new Error(text.signin.keplr.missing);
  await keplr.experimentalSuggestChain(await describeChain());
  await keplr.enable(chainId);
  const { name, bech32Address: address } = await keplr.getKey(chainId);
  return {
    address,
    name,
    demo: false,
    // The extension asks before each signature.
    change: (work) => work(),
    signAmino: (document) => keplr.signAmino(chainId, address, document, SIGN_OPTIONS),
    signArbitrary: (...request) => keplr.signArbitrary(...request),
  };
}
