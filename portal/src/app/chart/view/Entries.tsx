/** A section that is a list: every one but the results. */

import type { VNode } from "preact";
import { text } from "../../text";
import type { ListSection } from "../merge/chart";
import type { Entry } from "../merge/lists";
import { sortedBy } from "../merge/order";
import { isEvent } from "../merge/state";
import { useSurroundings } from "./context";
import { StateTag } from "./marks";
import { dateWords, More, Rows, Section } from "./parts";
import { Sources } from "./Sources";

const RECENT_EVENTS = 5;

interface Props {
  section: ListSection;
  entries: Entry[];
}

function EntryRow({ section, entry }: { section: ListSection; entry: Entry }): VNode {
  return (
    <li>
      <p>
        <strong>{entry.name}</strong> <StateTag section={section} entry={entry} />
      </p>
      {entry.detail && entry.detail.split(" | ").map((statement) => <p lang="en">{statement}</p>)}
      <p class="quiet origin">
        <span>{dateWords(entry.date)}</span> <Sources sources={entry.sources} />
      </p>
    </li>
  );
}

/** Only what is over may be folded away, and never an allergy. */
function isFolded(section: ListSection, { state }: Entry, place: number): boolean {
  return state === "past" && section !== "allergies" && (!isEvent(section) || place >= RECENT_EVENTS);
}

export function Entries({ section, entries }: Props): VNode {
  const { emptyWords } = useSurroundings();
  const unfolded = entries.filter((entry, place) => !isFolded(section, entry, place));
  // At a glance, "No known allergy" must never stand above an allergy.
  const shown = sortedBy(unfolded, ({ deniesAll }) => [Number(deniesAll)]);
  const folded = entries.filter((entry, place) => isFolded(section, entry, place));
  const row = (entry: Entry): VNode => <EntryRow section={section} entry={entry} />;

  return (
    <Section name={section}>
      {shown.length > 0 ? (
        <ul class="facts">{shown.map(row)}</ul>
      ) : (
        <p class="empty">{folded.length > 0 ? text.chart.empty.current(emptyWords) : emptyWords}</p>
      )}
      {folded.length > 0 && (
        <More title={text.chart[isEvent(section) ? "earlier" : "past"](folded.length)}>
          <Rows items={folded} row={row} />
        </More>
      )}
    </Section>
  );
}
