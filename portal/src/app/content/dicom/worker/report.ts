/** A structured report's tree, and the notes on a waveform, as lines of text. */

import { readableDate, readableTime } from "../../timestamp";
import type { ReportLine } from "../protocol";
import type { Elements } from "./Elements";
import { TAGS } from "./tags";
import { concept, personName } from "./words";

export const MAX_REPORT_LINES = 10_000;
const MAX_REFERENCE_DEPTH = 32;

function measurement(item: Elements): string {
  const values = item.items("MeasuredValueSequence").map((measured) => {
    return `${measured.code("NumericValue")} ${concept(measured, "MeasurementUnitsCodeSequence")}`;
  });
  const qualifier = concept(item, "NumericValueQualifierCodeSequence");

  return [...values, qualifier && `(${qualifier})`].join(" ").trim() || "[no value]";
}

/** An item may stand for another, which it names by its position at each level of the tree. */
function reference(item: Elements, root: Elements): string {
  const length = Math.min(item.bytes("ReferencedContentItemIdentifier").length / 4, MAX_REFERENCE_DEPTH);
  const path = Array.from({ length }, (_, at) => item.dataSet.uint32(TAGS.ReferencedContentItemIdentifier, at) ?? 0);
  const target = path
    .slice(1)
    .reduce<Elements | undefined>((parent, position) => parent?.item("ContentSequence", position - 1), root);

  const words = target ? `${concept(target, "ConceptNameCodeSequence")} ${valueOf(target)}`.trim() : "not found";
  return `[see item ${path.join(".")}: ${words}]`;
}

function valueOf(item: Elements): string {
  const type = item.code("ValueType");
  switch (type) {
    case "CONTAINER":
      return "";
    case "TEXT":
      return item.text("TextValue", "UT");
    case "CODE":
      return concept(item, "ConceptCodeSequence");
    case "NUM":
      return measurement(item);
    case "PNAME":
      return personName(item, "PersonName");
    case "DATE":
      return readableDate(item.code("Date"));
    case "TIME":
      return readableTime(item.code("Time"));
    case "DATETIME":
      return readableDate(item.code("DateTime"));
    case "UIDREF":
      return item.code("UID");
    case "IMAGE":
    case "WAVEFORM":
    case "COMPOSITE":
      return `[another file, ${item.item("ReferencedSOPSequence")?.code("ReferencedSOPInstanceUID") ?? "not named"}]`;
    case "SCOORD":
    case "SCOORD3D":
      return "[a region of an image, not shown]";
    case "TCOORD":
      return "[a range of time, not shown]";
    default:
      return `[${type || "untyped"} item, not shown]`;
  }
}

/** How an item bears on its parent. Mere containment is shown by the indent. */
function relationOf(item: Elements): string {
  const relation = item.code("RelationshipType").toLowerCase();
  const spelled = relation.replace(/ obs /, " observation ").replace(/ acq /, " acquisition ");
  return relation === "contains" ? "" : spelled.replace(/ concept mod$/, " modifier");
}

function lineOf(item: Elements, depth: number, root: Elements): ReportLine {
  const isHeading = item.code("ValueType") === "CONTAINER";
  const name = concept(item, "ConceptNameCodeSequence") || (isHeading ? "Group" : "");
  const relation = relationOf(item);

  return {
    depth,
    label: [relation && `(${relation})`, name].filter(Boolean).join(" "),
    value: item.has("ReferencedContentItemIdentifier") ? reference(item, root) : valueOf(item),
    isHeading,
  };
}

/** Empty if the file is not a report. It stops at one line more than `MAX_REPORT_LINES`. */
export function reportLines(root: Elements): ReportLine[] {
  const lines: ReportLine[] = [];
  const waiting = root.has("ValueType") || root.has("ContentSequence") ? [{ item: root, depth: 0 }] : [];

  for (let next = waiting.pop(); next && lines.length <= MAX_REPORT_LINES; next = waiting.pop()) {
    lines.push(lineOf(next.item, next.depth, root));
    for (const item of next.item.items("ContentSequence").reverse()) waiting.push({ item, depth: next.depth + 1 });
  }

  return lines;
}

function noteOf(note: Elements): ReportLine {
  const quantity = `${note.code("NumericValue")} ${concept(note, "MeasurementUnitsCodeSequence")}`.trim();
  const values = [note.text("UnformattedTextValue", "UT"), concept(note, "ConceptCodeSequence"), quantity];

  return {
    depth: 1,
    label: concept(note, "ConceptNameCodeSequence"),
    value: values.filter(Boolean).join(" "),
    isHeading: false,
  };
}

/** An ECG's findings and measurements. A note with no value only marks a point on the trace. */
export function waveformNotes(root: Elements): ReportLine[] {
  const notes = root
    .items("WaveformAnnotationSequence")
    .map(noteOf)
    .filter(({ value }) => value);
  return notes.length > 0 ? [{ depth: 0, label: "Notes on the waveform", value: "", isHeading: true }, ...notes] : [];
}
