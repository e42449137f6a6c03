import type { AminoSignResponse, StdSignDoc } from "@cosmjs/amino";
import type { ArbitrarySigner } from "../../client/request";

export interface Wallet extends ArbitrarySigner {
  address: string;
  name: string;
  demo: boolean;
  signAmino(document: StdSignDoc): Promise<AminoSignResponse>;
}
