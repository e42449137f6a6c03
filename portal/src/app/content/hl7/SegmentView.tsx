/** One HL7 v2 segment: each field that has a value, under its name and number. */

import type { ComponentChild, VNode } from "preact";
import { text } from "../../text";
import { FoldedText, MAX_INLINE_CHARACTERS, PlainText } from "../PlainText";
import { readableDate } from "../timestamp";
import { unescape } from "./escapes";
import { meaningOf, type Labels } from "./labels";
import { fieldsOf, type Segment, type Syntax } from "./segments";

interface Reading {
  labels: Labels;
  syntax: Syntax;
}

/** Senders often leave a delimiter unescaped in these, so they are never split. */
const FREE_TEXT = ["ST", "TX", "FT"];
const DATES = ["DT", "DTM", "TS"];

function plain(written: string, type: string, syntax: Syntax): ComponentChild {
  if (written === '""') return <span class="aside">{text.content.hl7.cleared}</span>;
  if (DATES.includes(type) && /^[\d.+-]+$/.test(written)) return readableDate(written);

  const runs = unescape(written, syntax);
  if (written.length > MAX_INLINE_CHARACTERS) return <FoldedText text={runs.map((run) => run.text).join("")} />;
  return runs.map((run) => (run.highlighted ? <strong>{run.text}</strong> : run.text));
}

/** Splits by each of the delimiters in turn: components, and then their subcomponents. */
function value(written: string, type: string, delimiters: (string | undefined)[], reading: Reading): ComponentChild {
  const [delimiter, ...finer] = delimiters;
  if (!delimiter || FREE_TEXT.includes(type)) return plain(written, type, reading.syntax);

  const parts = written.split(delimiter);
  const names = Object.hasOwn(reading.labels.types, type) ? reading.labels.types[type] : undefined;
  if (parts.length === 1) return value(written, names?.[0]?.[1] ?? type, finer, reading);

  return parts.map((part, index) => {
    const [name, partType = ""] = names?.[index] ?? [];
    return (
      part && (
        <span class="part">
          <span class="aside" lang={name && "en"}>
            {name ?? text.content.hl7.part(index + 1)}
          </span>{" "}
          {value(part, partType, finer, reading)}{" "}
        </span>
      )
    );
  });
}

interface FieldProps {
  segment: string;
  fields: string[];
  number: number;
  reading: Reading;
}

function Field({ segment, fields, number, reading }: FieldProps): VNode {
  const { repetition, component, subcomponent } = reading.syntax;
  const id = `${segment}-${number}`;
  const written = fields[number] ?? "";
  const meaning = meaningOf(id, written);

  const [name, listedType = ""] = reading.labels.segments[segment]?.fields[number - 1] ?? [];
  // An observation names the type of its own value.
  const type = id === "OBX-5" ? (fields[2] ?? "") : listedType;

  return (
    <div>
      <dt lang="en">
        {name} <code>{id}</code>
      </dt>
      <dd>
        {written.split(repetition).map((one) => (
          <div class="repetition">
            {value(one, type, [component, subcomponent], reading)}
            {meaning && <span lang="en"> ({meaning})</span>}
          </div>
        ))}
      </dd>
    </div>
  );
}

export function SegmentView({ segment, labels }: { segment: Segment; labels: Labels }): VNode {
  const fields = fieldsOf(segment);
  if ("fault" in fields) {
    return (
      <section>
        <h3>{text.content.hl7.asWritten(fields.fault)}</h3>
        <PlainText text={segment.line} />
      </section>
    );
  }

  const [name = ""] = fields;
  const label = labels.segments[name]?.name;
  const reading = { labels, syntax: segment.syntax };
  return (
    <section class={name === "MSH" ? "message-start" : undefined}>
      <h3 lang={label && "en"}>
        {label ?? text.content.hl7.unknownSegment} <code>{name}</code>
      </h3>
      <dl class="segment">
        {fields.map(
          (written, number) =>
            number > 0 && written && <Field segment={name} fields={fields} number={number} reading={reading} />,
        )}
      </dl>
    </section>
  );
}
