import { number, plural } from "../locale";

const documents = (count: number): string => plural(count, "document", "documents");

export const chart = {
  title: "Chart",
  back: "Back to the chart",
  reading: (count: number) => `The hospitals' reading of ${documents(count)}, signed by them.`,
  asOf: (time: string) => `As of ${time}.`,
  print: "Print",
  /** For every language but that of the entries. */
  untranslated: "",
  mayBePartial: "This chart may be partial: it is drawn only from the documents that you may read.",
  further: "Further in the chart",

  outOfDate: "This chart may be out of date.",
  unread: "The chart could not be read.",
  asking: "Asking which hospitals hold documents…",
  incomplete: "Not complete yet:",
  stillReading: (hospitals: string) => `still reading ${hospitals}. Confirm if you are asked to.`,

  sections: {
    allergies: "Allergies",
    medications: "Medication",
    problems: "Problems",
    results: "Results",
    procedures: "Procedures",
    immunizations: "Immunizations",
    visits: "Visits",
    conclusions: "Conclusions",
    timeline: "Timeline",
    sources: "Sources",
    gaps: "Gaps",
  },
  kinds: {
    allergies: "Allergy",
    medications: "Medication",
    problems: "Problem",
    results: "Result",
    procedures: "Procedure",
    immunizations: "Immunization",
    visits: "Visit",
    conclusions: "Conclusion",
  },
  /** An empty section never says "none". */
  empty: {
    loading: "Not known yet: still reading.",
    whole: "none recorded in the documents read",
    withGaps: "none recorded in the documents read (see the gaps above)",
    current: (words: string) => `Current: ${words}`,
  },
  earlier: (count: number) => `Earlier (${number(count)})`,
  past: (count: number) => `Past (${number(count)})`,
  undated: "undated",
  leftOut: (count: number) =>
    `This leaves out ${plural(count, "undated fact", "undated facts")} of the sections above.`,
  more: (count: number) => `and ${number(count)} more`,
  fewerSources: "Fewer sources",

  states: { conflict: "Conflict", current: "Current", unconfirmed: "Unconfirmed", negated: "Negated", past: "Past" },
  soStated: "So stated",
  negations: {
    allergies: "Negated: not allergic",
    medications: "Negated: not taken, or not to be given",
    problems: "Negated: absent",
    procedures: "Negated: not done",
    immunizations: "Negated: not given",
  },
  statuses: {
    unclear: "Unclear",
    replaced: "Replaced",
    preliminary: "Preliminary",
    corrected: "Corrected",
    cancelled: "Cancelled",
    unconfirmed: "Unconfirmed",
  },

  results: {
    noValue: "no value",
    range: (range: string) => `range ${range}`,
    others: (count: number) => plural(count, "other reading", "other readings"),
    printedOthers: "Other readings:",
    caution: "Caution:",
    notPlotted: (count: number) => `Not plotted: ${plural(count, "reading", "readings")}`,
    latestToo: "including the latest",
    find: "Find a test",
    notFound: "No test here has that name.",
    plot: (name: string, unit: string) => (unit ? `${name} over time, in ${unit}` : `${name} over time`),
    shaded: (range: string) => `Shaded: range ${range}`,
    diamond: "Diamond: flagged",
    hollow: "Hollow: preliminary",
  },

  sources: {
    about:
      "Each hospital read its own documents and signed what it found. This browser checked each signature, and that each document is the newest version. A hospital could still have misread a fact: open its source before you rely on it.",
    signer: (hospital: string, count: number, time: string) => `${hospital}: ${documents(count)}, signed ${time}`,
    save: "Save signed facts",
    unencrypted: "The file holds medical data, and is not encrypted.",
    compare:
      "The documents are anchored on the chain, and the facts are not. To compare them with a reading of your own:",
  },

  gaps: {
    title: "Gaps in this chart",
    whose: "May be someone else's",
    moreWhose: (count: number) => plural(count, "more such document", "more such documents"),
    more: (count: number, among: number) => `${plural(count, "more gap", "more gaps")}, in ${documents(among)}`,
    unreadable: (count: number) => `${documents(count)} not machine-readable`,
    seeEnd: (title: string) => `${title}: see Gaps, at the end.`,
    at: (hospital: string) => `at ${hospital}`,

    notRead: (why: string) => `it holds documents, and was not read: ${why}`,
    partlyRead: (why: string) => `only the start of its list came: ${why}`,
    cutOff: "it is cut off from the network: other hospitals, and what was written since, may be missing",
    unnamed: (why: string) => `it did not say who the patient is: ${why}`,
    omitted: "it was not read: the network has it at this hospital, which left it out. Tell the hospital.",
    notShown: (why: string) => `its facts failed their check, and are not shown: ${why}. Tell the hospital.`,
    failedCheck: (why: string) => `its answer failed its check: ${why}. Tell the hospital.`,

    causes: {
      noAccess: "you have no access there. Ask the patient for it.",
      notReached: "your access does not reach them. Ask the patient for it.",
      barred: "the network does not let it answer you now. Ask the hospital why.",
      brokeOff: "its answer broke off. Choose Refresh to ask again.",
      tooOld: "its software is too old to give facts; open its documents one by one",
    },
    answerFaults: {
      invalid: "it is altered, cut short, or in a form that this page does not know",
      signer: "it is not signed by that hospital",
      network: "it is for another network",
      hospital: "it is in another hospital's name",
      patient: "it is about another patient",
      reader: "it is for another reader",
      part: "it is for another part of the record",
      endless: "its list does not end",
    },
    documentFaults: {
      patient: "the network does not have it in this patient's record",
      place: "the network does not have it at this hospital",
      hospital: "the hospital gave it as another hospital's",
      version: (read: number, newest: string) => `the hospital read version ${read}, and the newest is ${newest}`,
      content: "what the hospital read is not what its author filed",
      author: "the hospital and the network differ on whether the patient added it",
      twice: "the hospital gave it a second time",
    },
  },
};
