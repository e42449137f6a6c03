/** A DICOM file's main header fields and its report, and what it holds that is not shown. */

import { readableDate, readableTime } from "../../timestamp";
import type { Summary } from "../protocol";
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

function unshownParts(elements: Elements): string[] {
  const documentType = elements.code("MIMETypeOfEncapsulatedDocument") || "of no stated type";
  const parts = [
    elements.has("WaveformSequence") && "a waveform, such as an ECG trace, and any marks on it",
    elements.has("EncapsulatedDocument") && `an embedded document (${documentType})`,
    Object.keys(elements.dataSet.elements).some((tag) => OVERLAY_DATA.test(tag)) && "an overlay of marks or text",
  ];
  return parts.filter((part) => part !== false);
}

export function summarize({ elements, isDamaged }: DicomFile): Summary {
  const facts = factsOf(elements);
  const report = [...reportLines(elements), ...waveformNotes(elements)];
  const frames = frameCount(elements);
  const unshown = unshownParts(elements);

  const isBare = frames === 0 && report.length === 0 && unshown.length === 0;
  const kind = elements.code("SOPClassUID") || "not stated";
  const warnings = [
    isDamaged && "This file is damaged or cut short. Only what comes before the fault is shown.",
    unshown.length > 0 && `Not shown here: ${unshown.join("; ")}. Download the file to see all of it.`,
    isBare && `No picture or report was found, so only the header is shown. The file's SOP class is ${kind}.`,
    report.length > MAX_REPORT_LINES &&
      `Only the report's first ${MAX_REPORT_LINES.toLocaleString("en")} items are shown. Download it for the rest.`,
    ...elements.doubts,
  ];

  return {
    person: personOf(elements),
    facts,
    warnings: warnings.filter((warning) => warning !== false),
    report: report.slice(0, MAX_REPORT_LINES),
    frames,
  };
}
