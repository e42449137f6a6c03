/** Whose reading the chart is, and the signed facts for a check of one's own. */

import type { VNode } from "preact";
import { text } from "../../text";
import { Details } from "../../ui/parts";
import { when } from "../../ui/words";
import type { HospitalReading } from "../read/hospital";
import { useSurroundings } from "./context";
import { Section } from "./parts";

const FILE_NAME = "signed-facts.jsonl";
const COMMAND = `medchain report --check-facts ${FILE_NAME}`;
/** Long enough for the browser to have begun the download. */
const URL_LIFE_MS = 60_000;

function save(hospitals: HospitalReading[]): void {
  const parts = hospitals.flatMap(({ answers }) => answers.map(({ bytes }) => bytes));
  const url = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href: url, download: FILE_NAME }).click();

  setTimeout(() => {
    URL.revokeObjectURL(url);
  }, URL_LIFE_MS);
}

export function documentsRead(hospitals: HospitalReading[]): number {
  return hospitals.flatMap(({ documents }) => documents.filter(({ is_read }) => is_read)).length;
}

function Signer({ reading }: { reading: HospitalReading }): VNode | null {
  const { hospitalName } = useSurroundings();
  const heading = reading.answers[0]?.heading;
  if (!heading) return null;
  return (
    <li>
      {text.chart.sources.signer(hospitalName(heading.hospital_id), documentsRead([reading]), when(heading.time))}
    </li>
  );
}

export function Provenance({ hospitals, isLoading }: { hospitals: HospitalReading[]; isLoading: boolean }): VNode {
  const words = text.chart.sources;
  const hasAnswers = hospitals.some(({ answers }) => answers.length > 0);
  return (
    <Section name="sources">
      <p>{words.about}</p>
      {hasAnswers && (
        <>
          <ul class="facts">
            {hospitals.map((reading) => (
              <Signer reading={reading} />
            ))}
          </ul>
          <div class="unprinted">
            <button
              disabled={isLoading}
              onClick={() => {
                save(hospitals);
              }}
            >
              {words.save}
            </button>
            <p class="quiet">{words.unencrypted}</p>
            <Details>
              <span lang={text.language}>{words.compare}</span>
              <code class="command">{COMMAND}</code>
            </Details>
          </div>
        </>
      )}
    </Section>
  );
}
