/** A patient's chart across all hospitals, and the way from each fact to its document. */

import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { useIdentity } from "../identity/context";
import type { Account } from "../net/account";
import type { Reach } from "../records/reach";
import { Viewer } from "../records/Viewer";
import { text } from "../text";
import { href, type Place } from "../ui/place";
import type { Reader } from "./merge/chart";
import { RecordReader, type RecordReading } from "./read/reader";
import { ChartPage } from "./view/ChartPage";

/** For the view that holds the tabs, so that the facts outlast a visit to another tab. */
export function useRecordReader(account: Account, patient: string, who: Reader): RecordReader {
  const reader = useMemo(() => new RecordReader(account, patient, who), [account, patient, who]);
  useLayoutEffect(
    () => () => {
      reader.close();
    },
    [reader],
  );
  return reader;
}

/** Brings the reading up to date whenever the chart comes into view, and when this page's own write is anchored. */
function useReading(reader: RecordReader, isShown: boolean): RecordReading {
  const [, setReading] = useState(reader.reading);
  const { reader: identities } = useIdentity();

  useLayoutEffect(() => {
    if (!isShown) return undefined;
    const update = (): void => {
      reader.update();
      // A new grant may have opened another hospital, whose documents are held to its own enrolment.
      void identities.update();
    };
    reader.onChange = setReading;
    reader.account.onAnchored.add(update);
    update();

    return () => {
      reader.onChange = undefined;
      reader.account.onAnchored.delete(update);
    };
  }, [reader, isShown]);

  return reader.reading;
}

export function PatientChart({ reader, reach, place }: { reader: RecordReader; reach?: Reach; place: Place }): VNode {
  const { account, patient } = reader;
  const [id] = place.rest;
  const reading = useReading(reader, !id);

  // The chart is only hidden meanwhile, so the reader comes back to the fact that they left.
  const chart = useRef<HTMLDivElement>(null);
  const left = useRef<HTMLElement | undefined>(undefined);
  const wasAway = useRef(false);
  useLayoutEffect(() => {
    if (!id && wasAway.current) (left.current?.isConnected ? left.current : chart.current)?.focus();
    wasAway.current = Boolean(id);
  }, [id]);

  return (
    <>
      {id && <Viewer key={id} {...{ account, patient, reach, place }} back={text.chart.back} />}
      <div hidden={Boolean(id)} ref={chart} tabIndex={-1} class="chart-frame">
        <ChartPage reader={reader} reading={reading} address={href(place)} onLeave={(link) => (left.current = link)} />
      </div>
    </>
  );
}
