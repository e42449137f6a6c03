/** What an account is in the consortium. The chain and the hospitals decide; this only chooses the pages. */

import type { Account } from "./account";
import { isActive } from "./status";
import type { Doctor, Hospital } from "./types";

export interface Roles {
  doctor?: Doctor;
  /** Where it may enrol patients, as a clerk or as the administrator. */
  desks: Hospital[];
  administers: Hospital[];
  isArbiter: boolean;
}

export function rolesOf(account: Account): Roles {
  const { address } = account.wallet;
  const active = account.hospitals.filter(isActive);
  const isClerkAt = (id: string): boolean =>
    account.clerks.some((clerk) => clerk.address === address && clerk.hospital_id === id);

  return {
    doctor: account.doctor(address),
    desks: active.filter(({ id, admin }) => admin === address || isClerkAt(id)),
    administers: active.filter(({ admin }) => admin === address),
    isArbiter: account.institutions.some(
      (one) => one.address === address && one.kind === "KIND_ARBITER" && isActive(one),
    ),
  };
}
