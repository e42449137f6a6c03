import { number, plural } from "../locale";

export const records = {
  identity: {
    label: "Whose record this is",
    born: (day: string) => `born ${day}`,
    sexes: { female: "female", male: "male", other: "other", unknown: "sex unknown" } as Record<string, string>,
    differ: "The hospitals differ on who this patient is.",
    differAdvice: "One of them may have enrolled someone else.",
    unproved: (hospital: string) =>
      `Not proved: this is the word of ${hospital} alone, since the network could not be asked.`,
    unavailable: (hospital: string, why: string) => `The patient's name could not be had from ${hospital}: ${why}`,
    rejected: (hospital: string, why: string) =>
      `The name from ${hospital} failed its check, and is not shown: ${why}. Tell the hospital.`,
    lost: "it has no identity, though the network says that it enrolled one",
    none: "it has none, and the network could not be asked who has",
    altered: "it is not the identity that was enrolled",
    asking: "Asking whose record this is…",
    failed: (why: string) => `The patient's name could not be had. ${why}`,
    withheld: "No name: this patient is enrolled only where you have no access.",
    ownNotEnrolled: "Not enrolled: a hospital's desk can add your name.",
    notEnrolled: "Not enrolled: this record has no name.",
    printedUnproved: (identity: string) => `${identity} (not proved)`,
    printedCode: (code: string) => `Patient ${code}`,
    askAgain: "Ask again",
  },

  list: {
    title: "Documents",
    none: "There are no documents to show.",
    search: "Search documents",
    keptAt: "Kept at",
    kind: "Kind",
    year: "Year",
    any: "Any",
    found: (found: number, all: number) => `${number(found)} of ${plural(all, "document", "documents")}`,
  },
  version: (id: string, version: string | number) => `${id}, version ${version}`,
  dated: (day: string) => `Dated ${day}`,
  filed: (time: string) => `Filed ${time}`,
  thePatient: "The patient",
  formats: { picture: "Picture", text: "Text", other: "Other format" },

  marks: {
    statuses: {
      retracted: "Retracted",
      erased: "Erased",
      awaiting_content: "Not delivered yet",
      integrity_violation: "Altered in storage",
    },
    stages: { preliminary: "Preliminary", amended: "Amended", "entered-in-error": "Entered in error" },
    retraction: "Retraction",
    restricted: "Restricted",
    superseded: "Superseded",
    hidden: "Hidden",
    byPatient: "Added by the patient",
  },

  viewer: {
    backToDocuments: "Back to documents",
    unavailable: "Document not available",
    unavailableAdvice:
      "This record has no such document that you can open. Go back and choose one. If you were given access just now, reload the page.",
    noVersion: "This document has no such version. Choose one below.",
    toLatest: "Open the latest version to correct or retract it",
    earlier: (latest: string) => `This is an earlier version. The latest is version ${latest}.`,
    writeOnly: (id: string) => `You may update ${id}, but not read it.`,
    retracted: "This version was retracted.",
    withheld: "Only the patient can still open it. A later version gives the reason.",
    unreliable: "Do not rely on it: it may be wrong, or about another person. A later version gives the reason.",
    retraction: "This is a retraction.",
    retractionMeans: "Every version before it is withdrawn, and must not be relied on. The reason is below.",
    byPatient: "The patient added this themselves. No clinician has confirmed what it says.",
    verified: "Verified in this browser: this is exactly what its author filed.",
    offline: "The hospital sent it while cut off from the network, so a newer version may exist.",
    proof: (block: string) => `The content and its metadata match the hashes that were anchored in block ${block}.`,
    failed:
      "Verification failed. What the hospital sent is not what the author filed, so it is not shown. Tell the hospital.",
    mismatch: (id: string, version: string, block: string) =>
      `${id}, version ${version}, does not match the hashes that were anchored in block ${block}.`,
    tooLarge: (mebibytes: number) =>
      `The portal holds documents of up to ${mebibytes} MiB. For this one, use the medchain command.`,
    elsewhere: (mebibytes: number, limit: number, hospital: string) =>
      `This file has ${number(mebibytes)} MiB, and the portal can check and download only up to ${limit} MiB. Ask ${hospital} for a copy, or download it on a computer with this command:`,
    history: "Version history",
    historyFailed: (why: string) => `Marks such as Retracted may be missing here. ${why}`,
    versionNumber: (version: string) => `Version ${version}`,
    shown: "Shown",
  },

  hiding: {
    title: "Who can see this document",
    offer:
      "If you hide it, it opens only for you, your delegates, and a doctor to whom you give this very document. Other doctors and teams lose it and its entries in your chart, even in an emergency. Copies that were made before are not taken back.",
    isHidden:
      "It is hidden. It opens only for you, your delegates, and a doctor to whom you give this very document. Nobody else sees it or its entries in your chart, even in an emergency.",
    hide: "Hide this document",
    unhide: "Unhide this document",
    hidden: "The document is hidden.",
    unhidden: "The document is no longer hidden. Whoever has access to your documents at this hospital can read it.",
  },

  filing: {
    title: "Add documents",
    versionTitle: "Add a new version",
    file: "File",
    drop: (most: number): string => (most > 1 ? "Drop files here, or choose them" : "Drop a file here, or choose one"),
    limits: (files: number, mebibytes: number) => `Up to ${files} files at a time, of up to ${mebibytes} MiB each.`,
    keepFile: "Keep the file, and correct its details",
    tooMany: (most: number) =>
      `No file was added: the limit is ${plural(most, "file", "files")} at a time. Choose fewer.`,
    tooLarge: (mebibytes: number) => `This file is too large: the limit is ${mebibytes} MiB. Choose a smaller one.`,
    unreadable: "This file could not be read. It may have been moved or changed. Remove it, and choose it again.",
    forAll: "Set for all",
    documentTitle: "Title",
    date: "Date of the document",
    keptDate: (date: string) => `Its date stays ${date}, unless you choose another.`,
    badDate: "The date's year must have four digits. Correct it.",
    type: "Type",
    noType: "No type",
    size: (kibibytes: number) => `${number(kibibytes)} KiB`,
    remove: "Remove",
    removeNamed: (name: string) => `Remove ${name}`,
    invalidJson: (why: string) =>
      `This file is not valid JSON: ${why}. Correct it, or store it as bytes: it is then kept exactly, but not shown as a chart.`,
    store: (count: number) => (count === 1 ? "Store document" : `Store ${number(count)} documents`),
    storeVersion: "Store new version",
    storeBytes: "Store as bytes",
    stop: "Stop after this file",
    stages: { checking: "Checking…", waiting: "Waiting its turn", sending: "Sending…" },
    progress: "Progress",
    sent: (done: number, all: number) => `Sending ${number(done + 1)} of ${number(all)}. Keep this page open.`,
    outcome: (stored: number, all: number) => `${number(stored)} of ${number(all)} stored.`,
    someLeft: "The others are still here: see what each one needs, and store them again.",
    leaving: "Some files are not stored yet. If you leave now, they will not be. Leave?",
    stored: (id: string, version: number) => `Stored as ${id}, version ${version}.`,
    held: "The hospital is cut off from the network. It holds the document, and will file it when it is back.",
  },

  own: {
    title: "Add a document of your own",
    about: (hospital: string) =>
      `Such as an old letter. Doctors who have access to your documents at ${hospital} can read it. It is marked “Added by the patient”, and the chart shows what it says as unconfirmed. Tick Restricted to keep it from care teams.`,
    hospital: "Keep it at",
    quota: (used: number, most: number, hospital: string) =>
      `You have added ${used} of the ${most} documents that ${hospital} keeps for you. Retracted ones count too.`,
    full: (hospital: string, most: number) =>
      `${hospital} keeps no more than ${most} documents of your own. Ask a doctor there to file this one.`,
    notEnrolled:
      "Only a hospital that has enrolled you can keep a document of your own, and none that is active has. Show your code at a hospital's front desk first.",
    needsUpgrade: "You can add a document of your own",
  },

  protection: {
    category: "Category",
    choose: "Choose a category",
    unchosen: "Choose a category.",
    unseen:
      "You cannot see how this document is filed, so choose its category. If it is restricted, tick Restricted, or the hospital will refuse.",
    moves: (from: string, to: string) =>
      `This moves the document from ${from} to ${to}, which changes who can read it.`,
    restricted: "Restricted",
    restrictedMeans:
      "A restricted document is kept from teams, and from access that is limited to categories, even its author's. A doctor who was given that document or all documents can read it, and so can one in an emergency.",
    staysRestricted: "Nothing was stored: the document is restricted. Tick Restricted, and try again.",
    lifts: "This lifts the restriction, so more doctors may be able to read the new version.",
  },

  whose: {
    another: ["This file names another person.", "If you store it, the chart will not use it."],
    doubtful: [
      "This file may be another person's.",
      "If you store it, the chart will show its entries as unconfirmed.",
    ],
    "not compared": ["This file could not be compared with the patient.", "Their enrolled name is not at hand."],
    unreadable: ["Whom this file names could not be read.", "Open it yourself first."],
    names: "Named in the file",
    more: (count: number) => `and ${number(count)} more`,
    belongs: "This record belongs to",
    accept: "I have checked, and it belongs in this record",
    unaccepted: "This file was not stored. Check whose it is, and tick the box above if it belongs in this record.",
  },

  retract: {
    label: "Retraction",
    title: "Retract this document",
    about:
      "For a document that is wrong, or filed under the wrong patient. No doctor can then open any version so far. The patient still can, marked as retracted. This cannot be undone.",
    aboutOwn:
      "For a document that is wrong, or not yours. No doctor can then open it. You still can, marked as retracted. This cannot be undone.",
    reason: "Reason for retracting",
    noReason: "Say why the document is wrong.",
    caution:
      "Do not name another patient in the reason. This patient, and everyone who may read the document, will see it.",
    cautionOwn: "Everyone who may read the document will see the reason.",
    submit: "Retract",
    yours: "You wrote this. Is it wrong?",
    added: "You added this. Is it wrong?",
    refused: (id: string) => `You cannot retract ${id} without access. Ask the patient for access to update it.`,
    needsUpgrade: "You can retract it with no grant",
    already: (id: string) => `${id} is retracted already.`,
  },
};
