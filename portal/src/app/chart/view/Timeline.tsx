/** The chart by day, newest first. */

import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { text } from "../../text";
import { Paged } from "../../ui/parts";
import type { Chart } from "../merge/chart";
import { day } from "../merge/date";
import { groupedBy } from "../merge/order";
import { useSurroundings } from "./context";
import { happeningsOf, type Happening } from "./happenings";
import { StateTag, Value } from "./marks";
import { dayWords, Section } from "./parts";
import { Sources } from "./Sources";

function HappeningRow({ happening }: { happening: Happening }): VNode {
  const isResult = happening.section === "results";
  return (
    <li>
      <p>
        <span class="quiet">{text.chart.kinds[happening.section]}:</span> {happening.name}{" "}
        {isResult ? (
          <Value reading={happening.reading} />
        ) : (
          <StateTag section={happening.section} entry={happening.entry} />
        )}
      </p>
      <p class="quiet origin">
        <Sources sources={(isResult ? happening.reading : happening.entry).sources} />
      </p>
    </li>
  );
}

export function Timeline({ chart }: { chart: Chart }): VNode {
  const { emptyWords } = useSurroundings();
  const { dated, undated } = useMemo(() => happeningsOf(chart), [chart]);

  return (
    <Section name="timeline">
      {dated.length + undated === 0 && <p class="empty">{emptyWords}</p>}
      {undated > 0 && <p class="quiet">{text.chart.leftOut(undated)}</p>}
      <Paged items={dated}>
        {(shown) =>
          groupedBy(shown, ({ date }) => [day(date)]).map((ofDay) => (
            <div class="day" key={day(ofDay[0].date)}>
              <h4>{dayWords(ofDay[0].date)}</h4>
              <ul class="facts">
                {ofDay.map((happening) => (
                  <HappeningRow happening={happening} />
                ))}
              </ul>
            </div>
          ))
        }
      </Paged>
    </Section>
  );
}
