/** An HL7 v2 message, or a batch of them, as labelled fields. */

import type { VNode } from "preact";
import { text } from "../../text";
import { Load } from "../../ui/async";
import { Fold, Paged } from "../../ui/parts";
import { DoubtNotice } from "../DoubtNotice";
import type { Decoded } from "../encoding";
import { PlainText } from "../PlainText";
import { loadLabels } from "./labels";
import { decodeMessages, MAX_MESSAGES } from "./messages";
import { MAX_SEGMENTS, segmentsOf, type Segment } from "./segments";
import { SegmentView } from "./SegmentView";

/** `undefined` if the file is over a limit. */
function allSegments(messages: Decoded[]): Segment[] | undefined {
  if (messages.length > MAX_MESSAGES) return undefined;

  const segments: Segment[] = [];
  for (const message of messages) {
    for (const segment of segmentsOf(message)) segments.push(segment);
    if (segments.length > MAX_SEGMENTS) return undefined;
  }

  return segments;
}

export function Hl7View({ content, contentType }: { content: Uint8Array; contentType: string }): VNode {
  const messages = decodeMessages(content, contentType);
  const segments = allSegments(messages);
  if (!segments) {
    return <p class="empty">{text.content.hl7.tooLarge(MAX_MESSAGES, MAX_SEGMENTS)}</p>;
  }

  const doubt = messages.find((message) => message.doubt)?.doubt;
  const count = segments.filter(({ line }) => line.startsWith("MSH")).length;
  return (
    <div class="record">
      {doubt && <DoubtNotice doubt={doubt} />}
      {count > 1 && <p class="notice">{text.content.hl7.several(count)}</p>}
      <Load from={loadLabels}>
        {(labels) => (
          <Paged items={segments}>
            {(shown) => shown.map((segment) => <SegmentView segment={segment} labels={labels} />)}
          </Paged>
        )}
      </Load>
      <Fold title={text.content.hl7.asSent}>
        <PlainText text={messages.map((message) => message.text).join("")} />
      </Fold>
    </div>
  );
}
