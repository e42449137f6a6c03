/** How far the chart can be trusted just now: what is still coming, and what may be out of date. */

import type { VNode } from "preact";
import { text } from "../../text";
import { listed } from "../../text/locale";
import type { RecordReading } from "../read/reader";
import { useSurroundings } from "./context";

export function Standing({ reading: { hospitals, failure, checkedAt } }: { reading: RecordReading }): VNode {
  const { hospitalName } = useSurroundings();
  const loading = hospitals.filter(({ isLoading }) => isLoading).map(({ hospital }) => hospitalName(Number(hospital)));

  return (
    <>
      {failure && (
        <p class="notice bad" role="alert">
          {checkedAt ? text.chart.outOfDate : text.chart.unread} {failure}
        </p>
      )}
      <div role="status" class="loading">
        {!checkedAt && !failure && <p class="notice">{text.chart.asking}</p>}
        {loading.length > 0 && (
          <p class="notice warn">
            <strong>{text.chart.incomplete}</strong> {text.chart.stillReading(listed(loading))}
          </p>
        )}
      </div>
    </>
  );
}
