/** A DICOM file's main header fields and its report, and what it holds that is not shown. */

import { readableDate, readableTime } from "../../timestamp";
import type { Summary, Unshown } from "../protocol";
import type { Elements } from "./Elements";
import type { DicomFile } from "./file";
import { frameCount } from "./layout";
import { personOf } from "./person";
import { MAX_REPORT_LINES, reportLines, waveformNotes } from "./report";
import type { Keyword } from "./tags";
import { personName } from "./words";

const OVERLAY_DATA = /^x60[01][\da-f]3000$/;

function factsOf(elements: Elements): Summary["facts"] {
  const when = (date: Keyword, time: Keyword): string =>
    `${readableDate(elements.code(date))} ${readableTime(elements.code(time))}`.trim();
  const verifiers = elements.items("VerifyingObserverSequence").map((one) => personName(one, "VerifyingObserverName"));
  const statuses: Keyword[] = ["PreliminaryFlag", "CompletionFlag", "VerificationFlag"];

  const facts: Summary["facts"] = [
    ["Patient", personName(elements, "PatientName") || "not named"],
    ["Born", readableDate(elements.code("PatientBirthDate"))],
    ["Sex", elements.code("PatientSex")],
    ["Patient ID", elements.text("PatientID")],
    ["Modality", elements.code("Modality")],
    ["Study date", when("StudyDate", "StudyTime")],
    ["Made", when("ContentDate", "ContentTime")],
    ["Study", elements.text("StudyDescription")],
    ["Series", elements.text("SeriesDescription")],
    ["Series number", elements.code("SeriesNumber")],
    ["Instance number", elements.code("InstanceNumber")],
    ["Body part", elements.code("BodyPartExamined")],
    ["Side", elements.code("ImageLaterality") || elements.code("Laterality")],
    ["View", elements.code("ViewPosition")],
    ["Orientation", elements.code("PatientOrientation")],
    ["Institution", elements.text("InstitutionName")],
    ["Referred by", personName(elements, "ReferringPhysicianName")],
    ["Accession number", elements.text("AccessionNumber")],
    ["Comments", elements.text("ImageComments", "UT")],
    ["Compression", elements.code("LossyImageCompression") === "01" ? "lossy" : ""],
    ["Status", statuses.flatMap((status) => elements.code(status).toLowerCase() || []).join(", ")],
    ["Status note", elements.text("CompletionFlagDescription")],
    ["Verified by", verifiers.join("; ")],
  ];
  return facts.filter(([, value]) => value);
}

function unshownParts(elements: Elements): Unshown[] {
  const type = elements.code("MIMETypeOfEncapsulatedDocument");
  const parts: (Unshown | false)[] = [
    elements.has("WaveformSequence") && { kind: "waveform" },
    elements.has("EncapsulatedDocument") && { kind: "document", type },
    Object.keys(elements.dataSet.elements).some((tag) => OVERLAY_DATA.test(tag)) && { kind: "overlay" },
  ];
  return parts.filter((part) => part !== false);
}

export function summarize({ elements, isDamaged }: DicomFile): Summary {
  const facts = factsOf(elements);
  const report = [...reportLines(elements), ...waveformNotes(elements)];
  const frames = frameCount(elements);
  const unshown = unshownParts(elements);

  const isBare = frames === 0 && report.length === 0 && unshown.length === 0;
  const bareClass = isBare ? elements.code("SOPClassUID") : undefined;
  const reportCutAt = report.length > MAX_REPORT_LINES ? MAX_REPORT_LINES : undefined;

  return {
    person: personOf(elements),
    facts,
    lacks: { isDamaged, unshown, bareClass, reportCutAt },
    doubts: [...elements.doubts.values()],
    report: report.slice(0, MAX_REPORT_LINES),
    frames,
  };
}
