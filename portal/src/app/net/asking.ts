/**
 * A request for access, as a link carries it. It is no secret and gives nothing: the patient's page looks up every
 * name itself, and only the patient's signature grants. It has no categories, since those would be clinical.
 */

import { isAddress } from "../../client/code";
import { CREATE, READ, UPDATE } from "./coverage";
import type { Settings } from "./types";

export const MAX_HOSPITALS = 16;
const MAX_HOURS = 8760;
const NUMBER = /^[1-9]\d{0,8}$/;

export interface Asking {
  /** Who would get in. A desk that has no team asks only for the rest. */
  grantee?: { doctor: string } | { team: string };
  /** Whose documents. */
  hospitals: string[];
  rights: number;
  hours: number;
  /** The hospital that asks for leave to recover the record after a lost key. */
  recovery?: string;
  /** The hospital that asks for leave for its gateways to add results. The chain says which those are. */
  gateways?: string;
}

export function askingSegment({ grantee, hospitals, rights, hours, recovery, gateways }: Asking): string {
  const grant = grantee && { ...grantee, at: hospitals.join("."), rights: String(rights), hours: String(hours) };
  return new URLSearchParams({ ...grant, ...(recovery && { recovery }), ...(gateways && { gateways }) }).toString();
}

/** `page` is this page's own address. The consortium's comes first, since a passkey works only where it was made. */
export function askingLink({ home }: Pick<Settings, "home">, page: string, patient: string, asking: Asking): string {
  const link = new URL(home ?? page);
  link.search = "";
  link.hash = `/record/${patient}/ask/${askingSegment(asking)}`;
  return link.href;
}

/** Undefined for anything that `askingLink` would not have written. */
export function parseAsking(segment: string): Asking | undefined {
  const fields: Partial<Record<string, string>> = Object.fromEntries(new URLSearchParams(segment));
  const { doctor, team, at, rights, hours, recovery, gateways } = fields;
  const grantee = doctor ? { doctor } : team ? { team } : undefined;
  const asking = {
    grantee,
    hospitals: at?.split(".") ?? [],
    rights: Number(rights ?? 0),
    hours: Number(hours ?? 0),
    recovery,
    gateways,
  };

  const numbers = [team, rights, hours, recovery, gateways, ...asking.hospitals];
  const isWellFormed = numbers.every((one) => one === undefined || NUMBER.test(one)) && (!doctor || isAddress(doctor));
  const isWithinLimits =
    asking.rights <= (CREATE | READ | UPDATE) && asking.hours <= MAX_HOURS && asking.hospitals.length <= MAX_HOSPITALS;
  return isWellFormed && isWithinLimits && segment !== "" && askingSegment(asking) === segment ? asking : undefined;
}
