/** Dates stay text, in ISO 8601 and as exact as their source. An empty one is unknown. */

import { DAY, inUtc, parsePeriod, type Period } from "./period";

/** What `instant` gives an unknown date, which comes before all others. */
export const UNKNOWN_INSTANT = -(10n ** 30n);
const MAX_REMEMBERED = 50_000;

/** A date on its writer's clock, and on UTC. */
interface Parsed {
  local: Period;
  utc: Period;
}

/** A merge compares each date many times. */
const remembered = new Map<string, Parsed | undefined>();

function parsed(date: string): Parsed | undefined {
  if (!remembered.has(date)) {
    if (remembered.size === MAX_REMEMBERED) remembered.clear();
    // HL7 also has an hour with no minute. It is placed at its start.
    const local = parsePeriod(date.replace(/^(.{10}T\d\d)(?!:)/, "$1:00"));
    remembered.set(date, local && { local, utc: inUtc(local) });
  }
  return remembered.get(date);
}

/** For sorting: nanoseconds from 1970. */
export function instant(date: string): bigint {
  return parsed(date)?.utc.start ?? UNKNOWN_INSTANT;
}

/** False unless both are known, and all of `one` lies before all of `other`. Zones count only if both have one. */
export function isBefore(one: string, other: string): boolean {
  const [own, theirs] = [parsed(one), parsed(other)];
  if (!own || !theirs) return false;

  const clock = own.local.offset !== undefined && theirs.local.offset !== undefined ? "utc" : "local";
  return own[clock].end <= theirs[clock].start;
}

/** By more than any difference of time zones can explain. */
export function isDaysBefore(one: string, other: string): boolean {
  return parsed(one) !== undefined && instant(one) + DAY < instant(other);
}

/** Whether both stand for the same stretch of time, or both are unknown. */
export function isSame(one: string, other: string): boolean {
  const [own, theirs] = [parsed(one)?.utc, parsed(other)?.utc];
  return own?.start === theirs?.start && own?.end === theirs?.end;
}

/** Without its time. */
export function day(date: string): string {
  return date.slice(0, 10);
}

export function hasTime(date: string): boolean {
  return date.length > 10;
}
