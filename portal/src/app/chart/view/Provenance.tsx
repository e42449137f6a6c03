/** Whose reading the chart is, and the signed facts for a check of one's own. */

import type { VNode } from "preact";
import { counted, when } from "../../ui/words";
import type { HospitalReading } from "../read/hospital";
import { useSurroundings } from "./context";
import { Section } from "./parts";

const FILE_NAME = "signed-facts.jsonl";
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
      {hospitalName(heading.hospital_id)}: {counted(documentsRead([reading]), "document")}, signed {when(heading.time)}
    </li>
  );
}

export function Provenance({ hospitals, isLoading }: { hospitals: HospitalReading[]; isLoading: boolean }): VNode {
  const hasAnswers = hospitals.some(({ answers }) => answers.length > 0);
  return (
    <Section title="Sources">
      <p>
        Each hospital read its own documents and signed what it found. This browser checked each signature, and that
        each document is the chain's newest version. The facts themselves are not anchored, so a hospital could have
        misread one: open its source before you rely on it.
      </p>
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
              Save signed facts
            </button>
            <p class="quiet">
              The file holds medical data, and is not encrypted. To compare it with a reading of your own:
              <code class="command">medchain report --check-facts {FILE_NAME}</code>
            </p>
          </div>
        </>
      )}
    </Section>
  );
}
