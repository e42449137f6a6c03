/** How far the chart can be trusted just now: what is still coming, and what may be out of date. */

import type { VNode } from "preact";
import type { RecordReading } from "../read/reader";
import { useSurroundings } from "./context";

export function Standing({ reading: { hospitals, failure, checkedAt } }: { reading: RecordReading }): VNode {
  const { hospitalName } = useSurroundings();
  const loading = hospitals.filter(({ isLoading }) => isLoading).map(({ hospital }) => hospitalName(Number(hospital)));

  return (
    <>
      {failure && (
        <p class="notice bad" role="alert">
          {checkedAt ? "This chart may be out of date." : "The chart could not be read."} {failure}
        </p>
      )}
      <div role="status" class="loading">
        {!checkedAt && !failure && <p class="notice">Asking the chain which hospitals hold documents…</p>}
        {loading.length > 0 && (
          <p class="notice warn">
            <strong>Not complete yet:</strong> still reading {new Intl.ListFormat("en-GB").format(loading)}. Confirm in
            your wallet if it asks.
          </p>
        )}
      </div>
    </>
  );
}
