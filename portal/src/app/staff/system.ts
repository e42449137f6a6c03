/** The system of the last number that was used on this device. It is long, the same all day, and about no patient. */

const KEY = "medchain.numberSystem";

export function lastSystem(): string {
  try {
    return localStorage.getItem(KEY) ?? "";
  } catch {
    return "";
  }
}

export function rememberSystem(system: string): void {
  try {
    localStorage.setItem(KEY, system);
  } catch {
    // A browser that keeps nothing only asks for it again.
  }
}
