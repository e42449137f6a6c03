/** A FHIR resource or bundle as a chart. */

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { Fold, Paged, Select } from "../ui/parts";
import { chartOf, text, type Reading, type Row, type Series } from "./fhir";
import { Fields } from "./Fields";
import { Markup } from "./Markup";
import { Plot } from "./Plot";

const FOLDED = ["Procedures", "Immunizations", "Reports", "Visits"];

/** The last column is the date. With two heads, there is no column for the detail. */
function Rows({ rows, heads }: { rows: Row[]; heads: string[] }): VNode {
  return (
    <Paged items={rows}>
      {(shown) => (
        <table class="rows">
          <thead>
            <tr>
              {heads.map((head) => (
                <th scope="col">{head}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {shown.map(({ name, detail, date }) => (
              <tr>
                <td>{name}</td>
                {heads.length > 2 && <td>{detail}</td>}
                <td class="date">{date.slice(0, 10)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </Paged>
  );
}

function noted({ shown, note }: Reading): string {
  return note ? `${shown} (${note})` : shown;
}

function Results({ results }: { results: Series[] }): VNode {
  const [chosen, choose] = useState("0");
  const series = results[Number(chosen)];
  const latest = results.flatMap(({ name, readings }) =>
    readings.slice(-1).map((reading) => ({ name, detail: noted(reading), date: reading.date })),
  );
  return (
    <section>
      <h3>Results</h3>
      <Select
        label="Over time"
        value={chosen}
        onChange={choose}
        options={results.map(({ name, unit }, index) => [String(index), unit ? `${name} (${unit})` : name])}
      />
      {series && (
        <div class="columns">
          <Plot series={series} />
          <div>
            <Rows
              heads={["Value", "Date"]}
              rows={series.readings
                .toReversed()
                .map((reading) => ({ name: noted(reading), detail: "", date: reading.date }))}
            />
          </div>
        </div>
      )}
      {results.length > 1 && <Rows heads={["Test", "Latest value", "Date"]} rows={latest} />}
    </section>
  );
}

function Resource({ resource }: { resource: unknown }): VNode {
  const html = text(resource, "text", "div");
  return (
    <>
      {html && <Markup html={html} />}
      <Fields value={resource} />
    </>
  );
}

export function ChartView({ root }: { root: unknown }): VNode {
  const { sections, results, others } = useMemo(() => chartOf(root), [root]);
  const filled = [...sections].filter(([, rows]) => rows.length > 0);
  if (others[0] === root) return <Resource resource={root} />;
  const narrative = text(root, "text", "div");
  return (
    <div class="chart">
      {filled
        .filter(([title]) => !FOLDED.includes(title))
        .map(([title, rows]) => (
          <section>
            <h3>{title}</h3>
            <Rows rows={rows} heads={title === "Patient" ? ["Name", "Gender", "Born"] : ["Name", "Status", "Date"]} />
          </section>
        ))}
      {results.length > 0 && <Results results={results} />}
      {narrative && (
        <section>
          <h3>Author's summary</h3>
          <Markup html={narrative} />
        </section>
      )}
      {filled
        .filter(([title]) => FOLDED.includes(title))
        .map(([title, rows]) => (
          <Fold title={`${title} (${rows.length})`} open={filled.length === 1}>
            <Rows rows={rows} heads={["Name", "Status", "Date"]} />
          </Fold>
        ))}
      {others.length > 0 && (
        <Fold title={`Other entries (${others.length})`}>
          <Paged items={others}>
            {(shown) =>
              shown.map((resource) => (
                <Fold title={text(resource, "resourceType")}>
                  <Resource resource={resource} />
                </Fold>
              ))
            }
          </Paged>
        </Fold>
      )}
      <Fold title="All fields">
        <Fields value={root} />
      </Fold>
    </div>
  );
}
