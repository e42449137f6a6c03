import type { AminoSignResponse, StdSignDoc } from "@cosmjs/amino";
import type { ArbitrarySigner } from "../../client/request";

export interface Wallet extends ArbitrarySigner {
  address: string;
  name: string;
  demo: boolean;
  /** Runs work that changes something, once the user has confirmed. One that runs inside another does not ask again. */
  change<Value>(work: () => Promise<Value>): Promise<Value>;
  signAmino(document: StdSignDoc): Promise<AminoSignResponse>;
  /** Another key of the same phrase, from index 1. An extension keeps its phrase to itself, and so has none. */
  child?: (index: number) => Wallet;
}
