/** What the chart lacks. It stays short, so that the allergies below it are on the first screen. */

import type { VNode } from "preact";
import { text } from "../../text";
import { Details, Fold } from "../../ui/parts";
import type { Gap } from "../merge/chart";
import { sortedBy } from "../merge/order";
import { isOwnGap } from "../read/gaps";
import { useSurroundings } from "./context";
import { Rows, Section } from "./parts";
import { DocumentLink } from "./Sources";

/** How many gaps within documents are spelt out. A whole hospital's always is. */
const SPELT_OUT = 2;

/** Such as a PDF: nothing went wrong, and a person can read it. */
function isOnlyUnreadable({ reason }: Gap): boolean {
  return reason.startsWith("it is not machine-readable");
}

/** All of the document, or of a hospital's part, may be another person's. */
function concernsWhose({ reason }: Gap): boolean {
  return /^(it names another|its patient was born|it is about several people|hospitals \d+ and \d+ differ)/.test(
    reason,
  );
}

/** Nothing of the document is in the chart. */
function concernsWhole(gap: Gap): boolean {
  return isOwnGap(gap) || gap.reason.startsWith("it was not read");
}

function GapRow({ gap }: { gap: Gap }): VNode {
  const { document_id, hospital_id, reason } = gap;
  const hospital = useSurroundings().hospitalName(hospital_id);
  return (
    <li>
      {document_id ? (
        <>
          <DocumentLink id={document_id} /> {text.chart.gaps.at(hospital)}
        </>
      ) : (
        <strong>{hospital}</strong>
      )}
      : <span lang={isOwnGap(gap) ? undefined : "en"}>{reason}</span>
      {isOwnGap(gap) && gap.details && <Details>{gap.details}</Details>}
    </li>
  );
}

function row(gap: Gap): VNode {
  return <GapRow gap={gap} />;
}

function FoldedGaps({ title, gaps }: { title: string; gaps: Gap[] }): VNode | null {
  const { isPrinting } = useSurroundings();
  if (gaps.length === 0) return null;
  if (isPrinting) return <p>{text.chart.gaps.seeEnd(title)}</p>;
  return (
    <Fold title={title}>
      <Rows items={gaps} row={row} />
    </Fold>
  );
}

/** For the last sheet of a print. On the first, they would come before the allergies. */
export function AllGaps({ gaps }: { gaps: Gap[] }): VNode | null {
  if (gaps.length === 0) return null;
  return (
    <Section name="gaps">
      <Rows items={gaps} row={row} />
    </Section>
  );
}

function WhoseGaps({ gaps }: { gaps: Gap[] }): VNode | null {
  if (gaps.length === 0) return null;
  const rest = gaps.slice(SPELT_OUT);
  return (
    <section class="gaps bad" aria-labelledby="whose-title">
      <h3 id="whose-title">{text.chart.gaps.whose}</h3>
      <ul class="facts">{gaps.slice(0, SPELT_OUT).map(row)}</ul>
      <FoldedGaps title={text.chart.gaps.moreWhose(rest.length)} gaps={rest} />
    </section>
  );
}

function OtherGaps({ gaps }: { gaps: Gap[] }): VNode | null {
  if (gaps.length === 0) return null;
  const ofHospitals = gaps.filter(({ document_id }) => !document_id);
  const unreadable = gaps.filter(isOnlyUnreadable);
  const ofDocuments = gaps.filter((gap) => gap.document_id && !isOnlyUnreadable(gap));
  const unread = sortedBy(ofDocuments, (gap) => [Number(!concernsWhole(gap))]);

  const isGrave = unreadable.length < gaps.length;
  const rest = unread.slice(SPELT_OUT);
  const restDocuments = new Set(rest.map(({ document_id }) => document_id)).size;
  return (
    <section class={isGrave ? "gaps warn" : "gaps"} aria-labelledby="gaps-title">
      <h3 id="gaps-title">{text.chart.gaps.title}</h3>
      {isGrave && <ul class="facts">{[...ofHospitals, ...unread.slice(0, SPELT_OUT)].map(row)}</ul>}
      <FoldedGaps title={text.chart.gaps.more(rest.length, restDocuments)} gaps={rest} />
      <FoldedGaps title={text.chart.gaps.unreadable(unreadable.length)} gaps={unreadable} />
    </section>
  );
}

export function Gaps({ gaps }: { gaps: Gap[] }): VNode {
  return (
    <>
      <WhoseGaps gaps={gaps.filter(concernsWhose)} />
      <OtherGaps gaps={gaps.filter((gap) => !concernsWhose(gap))} />
    </>
  );
}
