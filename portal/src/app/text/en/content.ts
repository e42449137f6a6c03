import { number } from "../locale";

const DOWNLOAD = "Download this file to open it.";

/** A `cause` comes from a decoder, in English. */
export const content = {
  download: "Download",
  tooLarge: (text: number, json: number) =>
    `The portal shows text of up to ${text} MiB and JSON of up to ${json} MiB. ${DOWNLOAD}`,
  messageTooLarge: (mebibytes: number) => `The portal shows C-CDA and HL7 v2 of up to ${mebibytes} MiB. ${DOWNLOAD}`,
  textTooLarge: (mebibytes: number) =>
    `The portal shows text of up to ${mebibytes} MiB. Download this file to read it.`,
  unknownKind: "This kind of file cannot be shown here. Download it to open it.",
  study:
    "This is an imaging study: a ZIP archive of DICOM files, which this page does not show. Download it, unpack it, and open the folder in a DICOM viewer.",
  brokenImage: "This browser cannot show the image. Download it instead.",
  image: "The stored image",
  pdf: "The stored PDF",
  imageNotShown: "[image not shown]",
  formNotShown: "[form not shown]",
  empty: "empty",
  characters: (count: number) => `${number(count)} characters`,
  items: (count: number) => `${number(count)} items`,
  fields: (count: number) => `${number(count)} fields`,

  doubts: {
    invalid: (charset: string) => `Some bytes are not valid ${charset}, and show as \ufffd.`,
    unknown: (charset: string) =>
      `The character set "${charset}" is not known here, so it was read as Windows-1252. Accented letters and signs such as µ may be wrong.`,
    unnamed: (): string =>
      "No character set is named, so it was read as Windows-1252. Accented letters and signs such as µ may be wrong.",
    unreadable: (charset: string) => `Some text could not be read as "${charset}", and may be wrong.`,
  },

  cda: {
    untitled: "Untitled",
    onlyEntries: (count: number) =>
      `This section has no narrative. Its coded entries (${number(count)}) are only in the download.`,
    noNarrative: (why: string) => (why ? `This section has no narrative: ${why}.` : "This section has no narrative."),
    noSections: "This document has no sections.",
    separateBody: (name: string) =>
      `This document has no sections. Its body is a separate file, "${name}", which is not part of it and is not loaded.`,
    embeddedBody: (type: string) =>
      `This document has no sections. Its body is an embedded file (${type}), which is not shown here. Download the document to open it.`,
    notLaidOut: (why: string) => `This C-CDA document is not laid out, because ${why}. Its source follows.`,
    declarations: "it has XML declarations of its own, which the portal never reads",
    tooManyTags: (most: number) => `it has more than ${number(most)} tags`,
    damaged: "its XML is damaged or cut short",
    tooDeep: (most: number) => `it nests more than ${most} levels deep`,
    mediaNotShown: "[image or attachment not shown]",
    footnote: (id: string) => `footnote ${id}`,
    seeFootnote: (id: string) => `[see footnote ${id}]`,
    from: (time: string) => `from ${time}`,
    to: (time: string) => `to ${time}`,
    notNamed: "not named",
    relatedPerson: "a related person",
    /** HL7's reasons for a missing value. */
    missing: {
      NI: "no information",
      UNK: "unknown",
      ASKU: "asked, but unknown",
      NASK: "not asked",
      NAV: "not available yet",
      MSK: "withheld",
      NA: "not applicable",
    },
    relations: { RPLC: "Replaces document", APND: "Adds to document", XFRM: "Converted from document" },
    labels: {
      patient: "Patient",
      born: "Born",
      died: "Died",
      sex: "Sex",
      id: "Patient ID",
      author: "Author",
      related: "Related document",
      date: "Date",
      encounter: "Encounter",
      signer: "Signed by",
      custodian: "Kept by",
      subject: "About",
    },
  },

  hl7: {
    tooLarge: (messages: number, segments: number) =>
      `The portal shows HL7 v2 of up to ${number(messages)} messages and ${number(segments)} segments. ${DOWNLOAD}`,
    several: (count: number) => `This file holds ${number(count)} messages. They may be about different people.`,
    asSent: "As it was sent",
    noLabels: "The names of HL7's fields could not be loaded. Check your connection.",
    cleared: '"" (cleared by the sender)',
    part: (place: number) => `Part ${place}`,
    asWritten: (why: string) => `A line as written (${why})`,
    tooManyParts: (most: number) => `more than ${number(most)} parts`,
    noSegment: "not a segment",
    unknownSegment: "Segment with no standard labels",
  },

  dicom: {
    cannotOpen: (cause: string) => `This DICOM file cannot be shown: ${cause}. Download it to open it.`,
    cannotDraw: (cause: string) => `The picture cannot be shown: ${cause}. Download the file to open it.`,
    cause: (english: string) => english,
    tooSlow: (seconds: number) => `decoding took over ${seconds} seconds`,
    stopped: "the viewer could not be loaded, or has stopped",
    damaged: "This file is damaged or cut short. Only what comes before the fault is shown.",
    unshown: (parts: string) => `Not shown here: ${parts}. Download the file to see all of it.`,
    parts: {
      waveform: (): string => "a waveform, such as an ECG trace, and any marks on it",
      document: (type: string) => `an embedded document (${type || "of no stated type"})`,
      overlay: (): string => "an overlay of marks or text",
    },
    bare: (kind: string) =>
      `No picture or report was found, so only the header is shown. The file's SOP class is ${kind || "not stated"}.`,
    reportCut: (most: number) => `Only the report's first ${number(most)} items are shown. Download it for the rest.`,
    decoding: "Decoding the picture…",
    picture: (frame: number, count: number) => `The DICOM picture, frame ${frame} of ${count}`,
    frame: (count: number) => `Frame (of ${count})`,
    preview: "A preview, not for diagnosis.",
    window: "Window",
    level: "Level",
    reset: "Reset",
    ownTable: "Drawn with the file's own lookup table, until you change the window.",
  },
};
