/** A birth date as people write it. It mirrors `birth_date` in the CLI and `checked_birth` in the SDK. */

import { text } from "../text";

const FIRST_YEAR = "1850";
const DAY_MS = 86_400_000;

/** Year first, in whatever order it was written. */
function ordered(written: string): string[] {
  const parts = written.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3").split(/\s*[-/.]\s*/);
  const [first = "", second = "", last] = parts;
  if (first.length === 4) return parts;
  if (parts.length !== 3 || last?.length !== 4) throw new Error(text.staff.birth.unreadable);

  const [one, other] = [Number(first), Number(second)];
  if (one > 12 || one === other || written.includes(".")) return [last, second, first];
  if (other > 12) return [last, first, second];
  throw new Error(text.staff.birth.ambiguous(written));
}

/** Gives a year, a month or a day in ISO 8601. A date that can be read in two ways is refused. */
export function birthFrom(typed: string, today = Date.now()): string {
  const written = typed.trim();
  if (!/^[\d\s/.-]+$/.test(written)) throw new Error(text.staff.birth.unreadable);
  const born = ordered(written)
    .map((part) => part.padStart(2, "0"))
    .join("-");
  if (!/^\d{4}(-\d\d){0,2}$/.test(born)) throw new Error(text.staff.birth.unreadable);

  const date = new Date(born);
  if (Number.isNaN(date.getTime()) || !date.toISOString().startsWith(born))
    throw new Error(text.staff.birth.noSuchDay(written));
  // Somewhere it is tomorrow already.
  if (born < FIRST_YEAR || date.getTime() > today + DAY_MS) throw new Error(text.staff.birth.impossible);
  return born;
}
