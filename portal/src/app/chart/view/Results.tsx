/** Each test's latest value with its range and its plot, and its other readings behind that. */

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { text } from "../../text";
import { Fold, Input } from "../../ui/parts";
import { sortedBy } from "../merge/order";
import type { Reading, Test } from "../merge/results";
import { mentions } from "../../../client/words";
import { useSurroundings } from "./context";
import { isCritical, isFlagged, PatientsTag, Value } from "./marks";
import { dateWords, Rows, Section } from "./parts";
import { Plot } from "./Plot";
import { seriesOf } from "./series";
import { Sources } from "./Sources";

const SEARCHABLE_FROM = 10;
const PRINTED_OTHERS = 3;

function ReadingLines({ reading }: { reading: Reading }): VNode {
  return (
    <>
      <p>
        <Value reading={reading} />{" "}
        {reading.range && <span class="quiet range">{text.chart.results.range(reading.range)}</span>}
      </p>
      {reading.note && <p lang="en">{reading.note}</p>}
      <p class="quiet origin">
        <span>{dateWords(reading.date)}</span> <Sources sources={reading.sources} />
      </p>
    </>
  );
}

function readingRow(reading: Reading): VNode {
  return (
    <li>
      <ReadingLines reading={reading} />
    </li>
  );
}

function Others({ readings }: { readings: Reading[] }): VNode {
  if (!useSurroundings().isPrinting) {
    return (
      <Fold title={text.chart.results.others(readings.length)}>
        <Rows items={readings} row={readingRow} />
      </Fold>
    );
  }
  return (
    <p class="quiet">
      {text.chart.results.printedOthers}{" "}
      {readings.slice(0, PRINTED_OTHERS).map((reading, place) => (
        <>
          {place > 0 && "; "}
          <Value reading={reading} /> ({dateWords(reading.date)}, {reading.document_id})
          {reading.by_patient && <PatientsTag />}
        </>
      ))}
      {readings.length > PRINTED_OTHERS && `; ${text.chart.more(readings.length - PRINTED_OTHERS)}`}
    </p>
  );
}

function TestRow({ test: { name, caution, history } }: { test: Test }): VNode {
  const [latest, ...others] = history;
  const series = useMemo(() => seriesOf(history), [history]);
  const plotted = new Set(series.flatMap(({ points }) => points.map(({ reading }) => reading)));

  return (
    <li class="test">
      <div>
        <p>
          <strong>{name}</strong>
        </p>
        <ReadingLines reading={latest} />
        {caution && (
          <p class="notice warn">
            {text.chart.results.caution} <span lang="en">{caution}</span>
          </p>
        )}
        {others.length > 0 && <Others readings={others} />}
      </div>
      {series.length > 0 && (
        <div>
          {series.map((one) => (
            <Plot name={name} series={one} />
          ))}
          {plotted.size < history.length && (
            <p class="quiet">
              {text.chart.results.notPlotted(history.length - plotted.size)}
              {!plotted.has(latest) && <strong>, {text.chart.results.latestToo}</strong>}
            </p>
          )}
        </div>
      )}
    </li>
  );
}

/** A long list is shown in parts, so what needs a look must not wait for its place in the alphabet. */
function urgency({ caution, history: [latest] }: Test): number {
  return isCritical(latest) ? 0 : isFlagged(latest) || caution ? 1 : 2;
}

export function Results({ tests }: { tests: Test[] }): VNode {
  const { emptyWords, isPrinting } = useSurroundings();
  const [search, setSearch] = useState("");
  const ordered = useMemo(() => sortedBy(tests, (test) => [urgency(test)]), [tests]);
  const found = ordered.filter(({ name, code }) => isPrinting || mentions(`${name} ${code}`, search.trim()));

  return (
    <Section name="results">
      {(tests.length >= SEARCHABLE_FROM || search) && (
        <Input label={text.chart.results.find} value={search} onChange={setSearch} />
      )}
      {found.length === 0 && <p class="empty">{tests.length === 0 ? emptyWords : text.chart.results.notFound}</p>}
      {found.length > 0 && (
        <Rows items={found} row={(test) => <TestRow key={`${test.system}|${test.code}`} test={test} />} />
      )}
    </Section>
  );
}
