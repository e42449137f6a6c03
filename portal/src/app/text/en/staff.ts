import { admin } from "./admin";
import { arbiter } from "./arbiter";
import { desk } from "./desk";

interface Asked {
  rights: string;
  hospitals: string;
  duration: string;
}

export const staff = {
  ...desk,
  ...admin,
  arbiter,

  hospitals: "Your hospitals",
  patient: "Patient",
  patientCode: "Patient's code",

  entered: {
    strange: (field: string) => `“${field}” holds a character that cannot be stored. Type it again by hand.`,
    tooLong: (field: string) => `“${field}” is too long. Shorten it.`,
    unregistered:
      "This code has no record yet. Ask the patient to finish signing up, or have the front desk make them a card.",
    retired: "The patient no longer uses this code. Ask them for their present one.",
  },
  person: {
    given: "Given name",
    family: "Family name",
    born: "Birth date",
    bornHint: "YYYY-MM-DD",
    sex: "Sex",
    notGiven: "Not given",
    sexes: { female: "Female", male: "Male", other: "Other", unknown: "Unknown" },
    noName: "Give a given name or a family name. One is enough.",
  },
  birth: {
    readAs: (date: string) => `Born: ${date}`,
    yearIsEnough: "The year is enough, if only that is known.",
    unreadable: "Write the birth date as year-month-day, such as 1961-03-09, or the year if only that is known.",
    ambiguous: (typed: string) => `${typed} can be read in two ways. Write it as year-month-day, such as 1961-03-09.`,
    noSuchDay: (typed: string) => `There is no such day as ${typed}. Check the birth date.`,
    impossible: "That birth date is in the future, or before 1850. Check the year.",
  },
  number: {
    value: "Number",
    system: "Its system",
    systemHint: "As on the patient's card",
    nth: (place: number) => `Number ${place}`,
    nthSystem: (place: number) => `System of number ${place}`,
    purpose: "Such as your hospital's patient number. The system says who gave it, as your documents write it.",
    add: "Add another number",
    incomplete: "Give the number, and the system that it belongs to.",
  },

  find: {
    title: "Find a patient",
    upgrade: "You can find patients by number or name",
    by: "Search by",
    ways: { number: "A number", name: "Family name and birth date" },
    at: "Search at",
    everywhere: "Every hospital",
    onlyAt: (hospital: string) => `This searches ${hospital} only.`,
    logged: "Each patient who is found sees it in their log.",
    submit: "Find patient",
    noFamily: "Give the family name.",
    nobody: "Nobody was found. Only an exact match counts, so check what you typed.",
    elsewhere: "Another hospital shows only patients who allow emergency access.",
    several: (count: number) => `${count} different records match. Check which is your patient's.`,
    withheld: "The name is withheld: this patient asked to be told first, and could not be.",
    enrolledAt: (hospital: string) => `Enrolled at ${hospital}`,
    tooMany: (hospital: string) => `${hospital} has had too many searches from you. Wait a little, and try again.`,
    notSearched: (hospital: string, why: string) => `${hospital} was not searched. ${why}`,
  },

  request: {
    rights: "Rights",
    duration: "For how long",
    howTo: "Let the patient scan this with their phone's camera, or send them the link. It holds no secret.",
    code: "The request, as a code to scan",
    forYou: ({ rights, hospitals, duration }: Asked) =>
      `It asks that you may ${rights} documents at ${hospitals}, for ${duration}.`,
    forTeam: (team: string, { rights, hospitals, duration }: Asked) =>
      `It asks that “${team}” may ${rights} documents at ${hospitals}, for ${duration}.`,
    forGateways: (hospital: string) => `It asks that the systems of ${hospital} may add results, for a year.`,
    forRecovery: (hospital: string) => `It asks that ${hospital} may recover the record after a lost key.`,
    link: "Link to the request",
    copy: "Copy link",
    copied: "The link is copied.",
    notCopied: "This browser would not copy it. Select the link, and copy it by hand.",
    waiting: "Waiting for the patient. This page notices when they agree.",
    noAnswer: (minutes: number) => `There was no answer in ${minutes} minutes. The link still works.`,
    keepWaiting: "Keep waiting",
    agreed: "The patient has agreed.",
  },
};
