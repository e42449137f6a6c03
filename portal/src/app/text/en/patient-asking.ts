export const asking = {
  code: {
    link: "Show or scan a code",
    title: "Show this code at the desk",
    picture: "This record's code",
    explanation: "The desk scans or types it to find this record. It is no password, and showing it grants nothing.",
    requestTitle: "Answer a request",
    requestHint: "If the desk or a doctor shows you a code, scan it to see what they ask for.",
    paste: "Or paste the request's link",
    open: "Open request",
    noRequest: "That is no request for access, or part of it is missing. Ask for it again.",
  },

  ask: {
    title: "A request for you to answer",
    asks: (rights: string, hospitals: string, duration: string) =>
      `Asks to ${rights} documents at ${hospitals}, for ${duration}.`,
    unnamed:
      "No name is shown, because none has come from the hospital, or it failed its check. Ask the hospital who this is before you agree.",
    unsigned: "Anybody can make a request like this one. Agree only if you expected it.",
    narrow: "You can give less",
    hospitals: "Documents at",

    recoveryTitle: (hospital: string) => `${hospital} asks for permission to recover the record`,
    allowRecovery: (hospital: string) => `Let ${hospital} recover this record`,
    recoversAlready: (hospital: string) => `${hospital} has that permission already.`,
    othersStay: (hospitals: string) => `The permission that you gave ${hospitals} stays.`,

    gateways: {
      title: (hospital: string) => `${hospital} asks to add results`,
      allow: (hospital: string) => `Let the systems of ${hospital} add results`,
      whyLong: "This is for a year, since results can come long after a visit.",
      gives: (what: string, until: string) =>
        `The hospital's systems can ${what}, until ${until}. They can never read.`,
      renews: (what: string, until: string) =>
        `The hospital's systems can already ${what}. That goes on until ${until}. They can never read.`,
      stays: (what: string, until: string) =>
        `The hospital's systems can already ${what}, until ${until}. That stays as it is: you can revoke it under Access.`,
      narrowed: "This lets them add no results of other categories.",
      inTeam:
        "The hospital's systems are in this team, so they can still file results while the team may. To stop that, block them under Access.",
      leftOut: {
        foreign: (hospital: string) => `The rest of this request is not from ${hospital}, so this part is left out.`,
        none: (hospital: string) => `${hospital} has no system that adds results now, so this part is left out.`,
        blocked: (hospital: string) =>
          `Blocked systems of ${hospital} are left out. You can unblock them under Access.`,
      },
    },

    effects: "If you agree",
    gives: (what: string, until: string) => `They can ${what}, until ${until}.`,
    givesRecovery: (hospital: string) => `${hospital} may recover this record.`,
    givesNothing: "They get no new access.",
    missesMoved: "It does not reach the documents that have moved there since.",
    stays: "Agreeing leaves that as it is.",
    grows: "Agreeing replaces that, and takes nothing away.",
    shrinks: "Agreeing replaces that, and takes part of it away.",
    keep: "Keep that access instead",

    agree: "Agree",
    decline: "Decline",
    nothingLeft: "Nothing is left to agree to. Tick something, or decline.",
    changed:
      "Access to this record has changed since this page opened. Nothing was sent. Read it again before you agree.",
    agreed: "You have agreed. You can take it back at any time.",
    unchanged: "Nothing needed to change: they keep what they had.",
    declined: "You have declined, and nothing has changed. Whoever asked is not told.",

    refusals: {
      malformed: "This link is damaged or incomplete, so there is nothing to agree to. Ask for a new one.",
      unknownDoctor: "This request is for someone who is no doctor in this network. Ask the hospital about it.",
      inactive: (doctor: string) =>
        `${doctor} no longer works at a hospital of this network, and cannot be given access. Ask the hospital about it.`,
      blocked: (doctor: string) =>
        `${doctor} is blocked. To give them access, unblock them under Access, and open this request again.`,
      unknownTeam: "This request is for a team that is not in this network. Ask the hospital about it.",
      unknownHospital: "This request names a hospital that is not in this network. Ask for a new one.",
    },
  },
};
