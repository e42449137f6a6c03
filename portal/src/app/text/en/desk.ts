export const desk = {
  desk: {
    pages: "The desk's pages",
    tabs: { enrol: "Enrol", find: "Find", card: "Make a card" },
    upgrade: "You can enrol patients",
    title: "Enrol a patient",
    checkWho: "Check who the person is, then scan the code on their phone or type it.",
    askFor: "Ask the patient for",
    team: "Access for the team",
    chooseTeam: "Choose a team",
    noTeam: "No team",
    hasNoTeam:
      "This hospital has no team yet, so no doctor can be given access here. Its administrator can create one.",
    noRights: "Tick at least one right, or choose no team.",
    askGateways: "Permission for this hospital's systems to add results, for a year",
    askRecovery: "Permission to recover the record after a lost key",
    submit: "Enrol patient",
    clear: "Clear the form",
    next: "Next patient",
    numberTaken:
      "A number that you entered belongs to another record here. Check it. If it is right, use Find to see whose it is: this person may have a record already.",
    clashes: {
      person:
        "Nothing was changed: this code's record is enrolled as someone else. Check that the code is this person's own. Only if the earlier name was wrong or unknown, tick the box below and enrol again.",
      numbers:
        "Nothing was changed: the record has a number that you left out. Add it, or start from Find, which fills in every number. To release it, tick the box below and enrol again.",
    },
    onPurpose: {
      person: "Replace the earlier person, and release the numbers that I left out",
      numbers: "Release the numbers that I left out",
    },
    enrolled: (hospital: string) => `Enrolled at ${hospital}`,
    request: "Request to a patient",
    released: (number: string, system: string) => `The number ${number} (${system}) was released.`,
    correct: "Correct these details",
    reuse: "Correct, or ask for access",
    grantedBefore: "This patient has given this team access before. A new answer replaces it.",
    granted: "The patient has given the team access.",
    notGranted: "The patient has given the team no new access.",
    fed: "This hospital's systems may add results.",
    notFed: "The patient has not allowed this hospital's systems to add results.",
    recoverable: "The patient allows this hospital to recover the record.",
    notRecoverable: "The patient has not allowed recovery.",
  },

  card: {
    title: "Make a card",
    purpose:
      "For someone who has no device, or cannot use one now. It makes a new record, so first look under Find whether they have one.",
    unknown: "Nobody knows who this patient is",
    unknownName: "Unidentified",
    unknownGuide:
      "Keep this name. Enter an estimated year of birth, and the number on the wristband, by which doctors find the record. Once the patient is known, correct it under Find.",
    needsNumber: "Enter the number on the wristband, so that this record cannot be taken for another.",
    setForThem: "Set in the patient's name",
    askThem: "Ask the patient if you can. They can change all of it later.",
    policy: "In an emergency, other doctors may read",
    modes: {
      MODE_ARBITER: "After an arbiter approves",
      MODE_BREAK_GLASS: "At once, reviewed afterwards",
      MODE_NONE: "Never",
    },
    cannotFile:
      "No team can add documents to this record, and a patient who cannot use a device cannot allow it later. Choose a team, tick Add, and give it enough time.",
    allowGateways: "This hospital's systems may add results, for a year",
    allowRecovery: "This hospital may recover the record if the card is lost",
    submit: "Make the card",
    brokenOff: "This card is not finished. Send the form again: it goes on with the same record.",
    otherPerson: (person: string) =>
      `This card is enrolled already, for ${person}. Enter exactly that to get their card. You can correct it under Find afterwards.`,
    giveUp: "Give up this card",
    isEnrolled: "The patient was enrolled after all. Send the form again to get their card.",
    print: "Print the card",
    notGranted: "The patient is enrolled, but the team's access and recovery are not set. Try again before you finish.",
    onlyCopy:
      "This is the only key to the record, and the hospital keeps no copy. Print it on paper, and save no file.",
    changeLater:
      "Hand it to the patient, or seal it in an envelope with their name or number, among their belongings. Others have seen this key, so tell the patient to change it once they can.",
    printed: "The card is printed, and I can read all its words",
    printFirst: "Print the card and tick the box first. It cannot be shown again.",
    finish: "Finish, and forget the key",
    forgotten: "That card's key is gone from this page.",
    unfinished: "A patient's card is not printed yet, and is lost if this page is closed.",
    back: "Back to the card",
    leave: "The patient's card is not printed yet, and is lost if this page is closed. Leave it for now?",
  },
};
