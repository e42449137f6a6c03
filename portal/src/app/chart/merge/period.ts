/** Dates as documents write them: a year, a month, a day or a moment. It mirrors `sdk/src/date.rs`. */

const MILLISECOND = 1_000_000n;
const SECOND = 1000n * MILLISECOND;
const MINUTE = 60n * SECOND;
export const DAY = 1440n * MINUTE;
const MAX_OFFSET_MINUTES = 14 * 60;

const WRITTEN = /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(Z|[+-]\d\d:[0-5]\d)?)?)?)?$/;

/** All the time that a written date stands for, in nanoseconds from 1970 on the writer's own clock. */
export interface Period {
  start: bigint;
  end: bigint;
  /** That clock's lead on UTC, if it was written. */
  offset?: bigint;
}

/** A month or a day past the last runs on into the next. */
function midnight(year: number, month: number, day: number): bigint {
  // Date.UTC would take the year 19 for 1919.
  return BigInt(new Date(0).setUTCFullYear(year, month - 1, day)) * MILLISECOND;
}

function offsetMinutes(zone: string): number {
  if (zone === "Z") return 0;
  return (zone.startsWith("-") ? -1 : 1) * (Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4)));
}

/** A leap second can only be a month's last, and counts as the last nanosecond before the next month. */
function leapSecond(minuteStart: bigint, offset = 0n): bigint | undefined {
  const next = minuteStart + MINUTE - offset;
  const endsMonth = next % DAY === 0n && new Date(Number(next / MILLISECOND)).getUTCDate() === 1;
  return endsMonth ? minuteStart + MINUTE - 1n : undefined;
}

function calendarPeriod(year: number, month?: number, day?: number): Period | undefined {
  if (year === 0) return undefined;
  if (month === undefined) return { start: midnight(year, 1, 1), end: midnight(year + 1, 1, 1) };

  if (month < 1 || month > 12) return undefined;
  const end = midnight(year, month + 1, 1);
  if (day === undefined) return { start: midnight(year, month, 1), end };

  const start = midnight(year, month, day);
  return day >= 1 && start < end ? { start, end: start + DAY } : undefined;
}

/** A time may lack its seconds and its zone. */
export function parsePeriod(text: string): Period | undefined {
  const [, year, month, day, hour, minute, second, fraction = "", zone] = WRITTEN.exec(text) ?? [];
  if (!year) return undefined;
  const date = calendarPeriod(Number(year), month ? Number(month) : undefined, day ? Number(day) : undefined);
  if (!date || !hour) return date;

  const lead = zone ? offsetMinutes(zone) : 0;
  if (Number(hour) > 23 || Number(minute) > 59 || Number(second) > 60 || Math.abs(lead) > MAX_OFFSET_MINUTES)
    return undefined;
  const offset = zone ? BigInt(lead) * MINUTE : undefined;
  const minuteStart = date.start + BigInt(Number(hour) * 60 + Number(minute)) * MINUTE;
  if (!second) return { start: minuteStart, end: minuteStart + MINUTE, offset };

  const digits = fraction.slice(0, 9);
  const start =
    second === "60"
      ? leapSecond(minuteStart, offset)
      : minuteStart + BigInt(second) * SECOND + BigInt(digits.padEnd(9, "0"));
  return start === undefined ? undefined : { start, end: start + SECOND / 10n ** BigInt(digits.length), offset };
}

/** With no zone written, as if it were UTC. */
export function inUtc({ start, end, offset = 0n }: Period): Period {
  return { start: start - offset, end: end - offset };
}
