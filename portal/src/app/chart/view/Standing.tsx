/** How far the chart can be trusted just now: what is still coming, and what may be out of date. */

import type { VNode } from "preact";
import type { HospitalReading } from "../read/hospital";
import type { RecordReading } from "../read/reader";
import { useSurroundings } from "./context";

export function Standing({ reading: { hospitals, failure, checkedAt } }: { reading: RecordReading }): VNode {
  const { hospitalName } = useSurroundings();
  const namesOf = (those: HospitalReading[]): string =>
    new Intl.ListFormat("en-GB").format(those.map(({ hospital }) => hospitalName(Number(hospital))));
  const loading = hospitals.filter(({ isLoading }) => isLoading);
  const offline = hospitals.filter(({ answers }) => answers.some(({ heading }) => heading.offline));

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
            <strong>Not complete yet:</strong> still reading {namesOf(loading)}. Confirm in your wallet if it asks.
          </p>
        )}
      </div>
      {offline.length > 0 && <p class="notice">{namesOf(offline)} answered while cut off from the chain.</p>}
    </>
  );
}
