/** An account that knows two hospitals, one doctor and one gateway, and asks nobody. */

import { bech32 } from "@scure/base";
import { Account } from "../../../src/app/net/account";
import { Chain } from "../../../src/app/net/chain";
import type { Hospital } from "../../../src/app/net/types";
import { localWallet } from "../../../src/app/wallet/local";

export function address(seed: number): string {
  return bech32.encode("medchain", bech32.toWords(new Uint8Array(20).fill(seed)));
}

export const [PATIENT, DOCTOR, CARER, GATEWAY] = [address(1), address(2), address(3), address(4)];

function hospital(id: string, name: string): Hospital {
  const keys = { admin: address(10 + Number(id)), service_account: address(20 + Number(id)) };
  return { id, name, ...keys, endpoint: "http://hospital.invalid", status: "STATUS_ACTIVE" };
}

export function signedInAs(signer: string): Account {
  const account = new Account(
    new Chain("test", "http://chain.invalid"),
    { ...localWallet("test"), address: signer },
    { chain_id: "test", rpc: null, rest: null },
    new Map([[DOCTOR, "Sample"]]),
    signer === CARER,
  );
  account.hospitals = [hospital("1", "North"), hospital("2", "South")];
  account.doctors = [{ address: DOCTOR, hospital_id: "1", position: "surgeon", status: "STATUS_ACTIVE" }];
  account.gateways = [{ address: GATEWAY, hospital_id: "1", status: "STATUS_ACTIVE" }];
  return account;
}
