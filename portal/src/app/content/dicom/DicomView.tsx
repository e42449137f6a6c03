/** A DICOM file: its header, and its picture or its report. A worker, loaded on demand, does the reading. */

import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Failure } from "../../net/failure";
import { text } from "../../text";
import { Load, reason } from "../../ui/async";
import { DoubtNotice } from "../DoubtNotice";
import { Facts } from "../Facts";
import { Decoder } from "./Decoder";
import { Frames } from "./Frames";
import type { Lacks, ReportLine, Summary } from "./protocol";

const MAX_INDENTS = 8;

function Report({ lines }: { lines: ReportLine[] }): VNode {
  return (
    <div class="report">
      {lines.map(({ depth, label, value, isHeading }) => (
        <div style={{ marginLeft: `${Math.min(depth, MAX_INDENTS) * 0.75}rem` }}>
          {isHeading ? (
            <h3>{label}</h3>
          ) : (
            <p>
              <span class="aside">{label}</span> {value}
            </p>
          )}
        </div>
      ))}
    </div>
  );
}

function lackWords({ isDamaged, unshown, bareClass, reportCutAt }: Lacks): string[] {
  const words = text.content.dicom;
  const parts = unshown.map(({ kind, type = "" }) => words.parts[kind](type));
  return [
    isDamaged && words.damaged,
    parts.length > 0 && words.unshown(parts.join("; ")),
    bareClass !== undefined && words.bare(bareClass),
    reportCutAt !== undefined && words.reportCut(reportCutAt),
  ].filter((warning) => warning !== false);
}

export function DicomView({ content }: { content: Uint8Array }): VNode {
  const running = useRef<Decoder | undefined>(undefined);
  useEffect(() => () => running.current?.close(), []);

  async function open(): Promise<Summary & { decoder: Decoder }> {
    const decoder = new Decoder();
    running.current = decoder;

    try {
      return { ...(await decoder.open(content)), decoder };
    } catch (error) {
      decoder.close();
      throw new Failure(text.content.dicom.cannotOpen(reason(error)));
    }
  }

  return (
    <Load from={open}>
      {({ facts, lacks, doubts, report, frames, decoder }) => (
        <div class="record">
          <Facts facts={facts} lang="en" />
          {lackWords(lacks).map((warning) => (
            <p class="notice warn">{warning}</p>
          ))}
          {doubts.map((doubt) => (
            <DoubtNotice doubt={doubt} />
          ))}
          {frames > 0 && <Frames decoder={decoder} count={frames} />}
          {report.length > 0 && <Report lines={report} />}
        </div>
      )}
    </Load>
  );
}
