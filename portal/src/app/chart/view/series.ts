/** Which readings can be plotted, and with which others. Floating point only places the dots. */

import { day, instant, UNKNOWN_INSTANT } from "../merge/date";
import { groupedBy, type Some } from "../merge/order";
import { worthOf, type Reading } from "../merge/results";

const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?`;
const QUANTITY = new RegExp(`^(${NUMBER})(?: (.+))?$`);
/** What follows the first number in "3 to 5", "1 : 64", "120 mmHg / 80 mmHg", "1 200" or "2 +". */
const NO_UNIT = /(^| )(to|or|[-–:/+<>=]+|[-–:/]?[\d.,]+)( |$)/;
const RANGES = [
  String.raw`(?<low>${NUMBER}) ?(?:to|-|–) ?(?<high>${NUMBER})(?: (?<unit>.+))?`,
  String.raw`(?:up to |<=? ?|≤ ?)(?<high>${NUMBER})(?: (?<unit>.+))?`,
  String.raw`(?<low>${NUMBER})(?: (?<unit>.+))? or more`,
  String.raw`(?:>=? ?|≥ ?)(?<low>${NUMBER})(?: (?<unit>.+))?`,
].map((pattern) => new RegExp(`^${pattern}$`));

export interface Point {
  reading: Reading;
  /** Milliseconds from 1970. */
  time: number;
  amount: number;
  unit: string;
}

/** A reference range. It may be open at one end. */
export interface Band {
  written: string;
  low?: number;
  high?: number;
}

/** Readings in one unit, oldest first. */
export interface Series {
  unit: string;
  points: Some<Point>;
  band?: Band;
}

/** Only a plain number that still stands, of a known day and not on the patient's word alone, has a place on a plot. */
function pointOf(reading: Reading): Point | undefined {
  const stands = reading.status !== "unconfirmed" && ["settled", "preliminary"].includes(worthOf(reading));
  const hasDay = day(reading.date).length === 10 && instant(reading.date) !== UNKNOWN_INSTANT;
  const isBound = /(below|above) the scale/.test(reading.flag);
  const [, number, unit = ""] = QUANTITY.exec(reading.value) ?? [];

  const amount = Number(number);
  if (!stands || !hasDay || isBound || !Number.isFinite(amount) || NO_UNIT.test(unit)) return undefined;
  return { reading, time: Number(instant(reading.date) / 1_000_000n), amount, unit };
}

/** Laboratories differ, so there is a band only where all that give a range give the same, in the values' unit. */
function bandOf(points: Point[], unit: string): Band | undefined {
  const [written, another] = new Set(points.map(({ reading }) => reading.range).filter(Boolean));
  if (!written || another) return undefined;

  const parts = RANGES.map((pattern) => pattern.exec(written)?.groups).find(Boolean);
  if (!parts || (parts.unit ?? unit) !== unit) return undefined;
  const [low, high] = [parts.low, parts.high].map((end) => (end === undefined ? undefined : Number(end)));
  const isSound = Number.isFinite((low ?? 0) + (high ?? 0)) && (low ?? -Infinity) <= (high ?? Infinity);
  return isSound ? { written, low, high } : undefined;
}

/** One for each unit that has at least two points. */
export function seriesOf(history: Reading[]): Series[] {
  const points = history.flatMap((reading) => pointOf(reading) ?? []);
  return groupedBy(points, ({ unit }) => [unit])
    .filter((same) => same.length > 1)
    .map((same) => {
      const [{ unit }] = same;
      return { unit, points: same.sort((one, other) => one.time - other.time), band: bandOf(same, unit) };
    });
}
