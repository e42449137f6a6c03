/** The system of the last number that was used on this device. It is long, the same all day, and about no patient. */

import { recall, remember } from "../wallet/storage";

export function lastSystem(): string {
  return recall("localStorage", "numberSystem") ?? "";
}

export function rememberSystem(system: string): void {
  remember("localStorage", "numberSystem", system);
}
