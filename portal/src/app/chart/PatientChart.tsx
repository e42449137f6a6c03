/** A patient's chart across all hospitals, and the way from each fact to its document. */

import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { useIdentity } from "../identity/context";
import type { Account } from "../net/account";
import type { Reach } from "../records/Records";
import { Viewer } from "../records/Viewer";
import type { Place } from "../ui/place";
import type { Reader } from "./merge/chart";
import { RecordReader, type RecordReading } from "./read/reader";
import { ChartPage } from "./view/ChartPage";
import type { Opening } from "./view/context";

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

export function PatientChart({ reader, reach }: { reader: RecordReader; reach?: Reach; place: Place }): VNode {
  const [open, setOpen] = useState<Opening | undefined>(undefined);
  const reading = useReading(reader, !open);

  // The chart is only hidden meanwhile, so the reader comes back to the fact that they left.
  const left = useRef<HTMLElement | undefined>(undefined);
  useLayoutEffect(() => {
    if (open) scrollTo(0, 0);
    else left.current?.focus();
    left.current = open?.from;
  }, [open]);

  return (
    <>
      {open && (
        <Viewer
          account={reader.account}
          id={open.summary.document.id}
          version={open.version}
          canRead
          updateIn={reach?.canUpdate(open.summary) ? reach.categories : undefined}
          from="the chart"
          onClose={() => {
            setOpen(undefined);
          }}
        />
      )}
      <div hidden={Boolean(open)}>
        <ChartPage reader={reader} reading={reading} onOpen={setOpen} />
      </div>
    </>
  );
}
