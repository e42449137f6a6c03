/** A DICOM file: its header, and its picture or its report. A worker, loaded on demand, does the reading. */

import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Load, reason } from "../../ui/async";
import { Facts } from "../Facts";
import { Decoder } from "./Decoder";
import { Frames } from "./Frames";
import type { ReportLine, Summary } from "./protocol";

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
      throw new Error(`This DICOM file cannot be shown: ${reason(error)}. Download it to open it.`);
    }
  }

  return (
    <Load from={open}>
      {({ facts, warnings, report, frames, decoder }) => (
        <div class="record">
          <Facts facts={facts} />
          {warnings.map((warning) => (
            <p class="notice warn">{warning}</p>
          ))}
          {frames > 0 && <Frames decoder={decoder} count={frames} />}
          {report.length > 0 && <Report lines={report} />}
        </div>
      )}
    </Load>
  );
}
