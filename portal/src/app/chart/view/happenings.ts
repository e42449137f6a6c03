/** Everything in a chart that has a date, newest first. */

import { SECTIONS } from "../../../client/findings";
import type { Chart, ListSection } from "../merge/chart";
import { day, instant } from "../merge/date";
import type { Entry } from "../merge/lists";
import { sortedBy } from "../merge/order";
import { worthOf, type Reading } from "../merge/results";

export type Happening = { date: string; name: string } & (
  { section: ListSection; entry: Entry } | { section: "results"; reading: Reading }
);

function happeningsIn(chart: Chart, section: Happening["section"]): Happening[] {
  if (section !== "results")
    return chart[section].map((entry) => ({ date: entry.date, name: entry.name, section, entry }));

  return chart.items.flatMap(({ name, history }) =>
    history
      .filter((reading) => worthOf(reading) !== "void")
      .map((reading) => ({ date: reading.date, name, section, reading })),
  );
}

export function happeningsOf(chart: Chart): { dated: Happening[]; undated: number } {
  const all = SECTIONS.flatMap((section) => happeningsIn(chart, section));

  // By the day as it was written first, so that two time zones do not split a day.
  const dated = sortedBy(
    all.filter(({ date }) => date),
    ({ date }) => [-instant(day(date)), day(date), -instant(date)],
  );
  return { dated, undated: all.length - dated.length };
}
