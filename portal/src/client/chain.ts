/** What a stock SigningStargateClient needs to use the chain. */

import type { StdFee } from "@cosmjs/amino";
import { AminoTypes, GasPrice, type SigningStargateClientOptions } from "@cosmjs/stargate";
import { createAminoConverters } from "./amino";
import { createMessageRegistry } from "./registry";

export const ADDRESS_PREFIX = "medchain";

/** The signer of the messages in a proposal. No key has this address. */
export const AUTHORITY = "medchain10d07y265gmmuvt4z0w9aw880jnsr700jrm43g9";

/** The chain charges nothing, but wallets want a gas limit. */
export const NO_FEE: StdFee = { amount: [], gas: "200000" };

export function signingOptions(): SigningStargateClientOptions {
  return {
    registry: createMessageRegistry(),
    aminoTypes: new AminoTypes(createAminoConverters()),
    gasPrice: GasPrice.fromString("0none"),
  };
}
