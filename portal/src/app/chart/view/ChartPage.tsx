/** The chart, with what a doctor must know first at the top. */

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { useIdentity } from "../../identity/context";
import { enrolmentsOf, isSettledFor, type Whose } from "../../identity/reader";
import { text } from "../../text";
import { when } from "../../ui/words";
import { mergeChart, type Chart, type Reader } from "../merge/chart";
import type { CatalogueEntry } from "../merge/results";
import { ownGap } from "../read/gaps";
import type { HospitalReading } from "../read/hospital";
import type { RecordReader, RecordReading } from "../read/reader";
import { ChartContext, type Surroundings } from "./context";
import { Entries } from "./Entries";
import { AllGaps, Gaps } from "./Gaps";
import { sectionId } from "./parts";
import { usePrinting } from "./printing";
import { documentsRead, Provenance } from "./Provenance";
import { Results } from "./Results";
import { Standing } from "./Standing";
import { Timeline } from "./Timeline";

const EVENTS = ["procedures", "immunizations", "visits", "conclusions"] as const;
const FURTHER = ["problems", "results", ...EVENTS, "timeline", "sources"] as const;

interface Props extends Pick<Surroundings, "address" | "onLeave"> {
  reader: RecordReader;
  reading: RecordReading;
}

/** On the reader's own calendar. */
function today(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

/** Another person's allergies must not show even for a moment, so facts wait for the identity that they are held to. */
function heldBack(reading: HospitalReading, whose: Whose): HospitalReading {
  const waits = !isSettledFor(reading.hospital, whose) && reading.documents.length > 0;
  return waits ? { ...reading, isLoading: true, documents: [] } : reading;
}

function chartOf(hospitals: HospitalReading[], whose: Whose, catalogue: CatalogueEntry[], reader: Reader): Chart {
  const unsaid = whose.answers.flatMap((one) =>
    "why" in one ? ownGap(one.hospital, "", () => text.chart.gaps.unnamed(one.why)) : [],
  );
  return mergeChart({
    findings: hospitals.flatMap(({ documents }) => documents),
    identities: enrolmentsOf(whose),
    gaps: [...hospitals.flatMap(({ gaps }) => gaps), ...unsaid],
    catalogue,
    today: today(),
    reader,
  });
}

function openable(hospitals: HospitalReading[]): Surroundings["documents"] {
  const titles = new Map(
    hospitals.flatMap(({ documents }) => documents.map(({ source, title }) => [source.document_id, title])),
  );
  const summaries = hospitals.flatMap(({ anchored }) => [...anchored]);
  return new Map(summaries.map(([id, summary]) => [id, { summary, title: titles.get(id) }]));
}

/** "None recorded" must not be read off a chart that is still growing, or that lacks a whole hospital unremarked. */
function emptyWordsOf({ gaps }: Chart, isLoading: boolean): string {
  const { loading, withGaps, whole } = text.chart.empty;
  return isLoading ? loading : gaps.length > 0 ? withGaps : whole;
}

/** These are no links, since the address's fragment names the view. */
function Contents(): VNode {
  return (
    <nav class="contents" aria-label={text.chart.further}>
      {FURTHER.map((name) => (
        <button
          class="link"
          onClick={() => {
            const heading = document.getElementById(sectionId(name));
            heading?.focus();
            heading?.scrollIntoView();
          }}
        >
          {text.chart.sections[name]}
        </button>
      ))}
    </nav>
  );
}

export function ChartPage({ reader, reading, address, onLeave }: Props): VNode {
  const { catalogue, isChecking, checkedAt } = reading;
  const { reader: identities, whose } = useIdentity();
  const { isPrinting, print } = usePrinting();
  const hospitals = useMemo(
    () => reading.hospitals.map((one) => heldBack(one, whose)),
    [reading.hospitals, whose.isChecked, whose.answers],
  );
  const chart = useMemo(() => chartOf(hospitals, whose, catalogue, reader.reader), [hospitals, catalogue]);
  const documents = useMemo(() => openable(hospitals), [hospitals]);

  const isLoading = isChecking || !whose.isChecked || hospitals.some((hospital) => hospital.isLoading);
  const emptyWords = emptyWordsOf(chart, isLoading);
  const hospitalName = (id: number): string => reader.account.hospitalName(id);

  return (
    <ChartContext.Provider value={{ hospitalName, documents, address, onLeave, emptyWords, isPrinting }}>
      <div class="patient-chart">
        <h2 class="only-printed">{text.chart.title}</h2>
        <p class="quiet label">
          {text.chart.reading(documentsRead(hospitals))} {checkedAt && text.chart.asOf(when(checkedAt))}{" "}
          {text.chart.untranslated}{" "}
          <button
            class="link"
            onClick={() => {
              reader.refresh();
              void identities.refresh();
            }}
          >
            {text.common.refresh}
          </button>{" "}
          <button class="link" onClick={print}>
            {text.chart.print}
          </button>
        </p>
        {chart.notice && <p class="notice">{text.chart.mayBePartial}</p>}
        <Standing reading={{ ...reading, hospitals }} />
        {checkedAt && (
          <>
            <Gaps gaps={chart.gaps} />
            <div class="columns">
              <Entries section="allergies" entries={chart.allergies} />
              <Entries section="medications" entries={chart.medications} />
            </div>
            <Contents />
            <Entries section="problems" entries={chart.problems} />
            <Results tests={chart.items} />
            {EVENTS.map((section) => (
              <Entries section={section} entries={chart[section]} />
            ))}
            <Timeline chart={chart} />
            {isPrinting && <AllGaps gaps={chart.gaps} />}
            <Provenance hospitals={hospitals} isLoading={isLoading} />
          </>
        )}
      </div>
    </ChartContext.Provider>
  );
}
