import { number, plural } from "../locale";

export const access = {
  access: {
    title: "Who can read now",
    noGrant: "Nobody has a grant from you.",
    noReader: "Nobody has a grant to read.",
    can: (what: string) => `Can ${what}`,
    until: (time: string) => `Until ${time}`,
    revoke: "Revoke",
    revokeAll: (count: number) => `Revoke all ${number(count)}`,
    revoked: "Access is revoked.",
    ownRevoked: "The doctor's own access is revoked.",
    teamRevoked: "The team's access is revoked.",
    suspended: "Blocked: what follows has no effect until you unblock them.",
    left: "No longer works there, so what follows has no effect now.",
    quoted: (team: string) => `“${team}”`,
    alsoThrough: (teams: string) => `Also gets in through ${teams}.`,
    stillThrough: (doctor: string, teams: string) =>
      `${doctor} still gets in through ${teams}. To keep them out, block them.`,
  },

  readers: {
    title: "Who read it",
    nobody: (days: number) => `Nobody but the patient has read it in the last ${number(days)} days.`,
    seen: {
      documents: (hospital: string, time: string) => `Last read documents at ${hospital} on ${time}`,
      titles: (hospital: string, time: string) => `Saw only a list of documents, last at ${hospital} on ${time}`,
      name: (hospital: string, time: string) => `Saw only whose record it is, last at ${hospital} on ${time}`,
    },
    wholeLog: "See the whole log",
  },

  gateways: {
    title: "Systems that add results",
    explanation:
      "A hospital's laboratory, imaging and records systems may add results to the record, and correct what they added. They can never read it.",
    neverReads: "These systems only add results, and can never read.",
    notAllowed: "They have no permission of their own to add results.",
    allow: "Allow for a year",
    allowed: "The systems may add results for a year.",
    revoked: "The systems' own permission is revoked. What they added stays in the record.",
    useless: "This grant is only for reading, so it gives them nothing.",
    through: (teams: string) => `They can file results through ${teams}. To stop that, block them.`,
    removed: "The hospital no longer uses these systems, so they can add nothing.",
    blocked: "The systems are blocked, and can add nothing.",
    suspended: "They can add nothing until you unblock them, whatever they were granted.",
    unblocked: "The systems are unblocked. Any grant to them or to their teams applies again.",
  },

  grant: {
    title: "Give access",
    kind: "Give it to",
    kinds: { doctor: "One doctor", team: "A care team" },
    doctor: "Doctor",
    search: "Search by name or hospital",
    chooseDoctor: "Choose a doctor",
    noDoctor: "No doctor matches",
    checkCode: (code: string) => `Check this code with the doctor: ${code}`,
    scope: "Access to",
    everyKeeper: "every hospital that keeps a document now",
    keepers: (hospitals: string) =>
      `That is ${hospitals}. A hospital that gets its first document later is not included.`,
    duration: "Duration",
    doctorMay: "The doctor may",
    teamMay: "The team may",
    noRights: "Choose at least one thing that they may do.",
    categories: "Only these categories (tick none for all)",
    held: (what: string, until: string) => `They can already ${what}, until ${until}.`,
    replaces: "This grant replaces that.",
    submit: "Grant access",
    granted: "Access is granted.",
  },

  team: {
    label: "Team",
    choose: "Choose a team",
    none: "No hospital has a team yet",
    later: "You can give a team access",
    trust: (hospital: string) =>
      `You trust ${hospital} to choose this team's members. Whoever it adds later gets in too, unless you block them.`,
    reach: "A team never reaches hidden or restricted documents.",
    members: (count: number) => plural(count, "member", "members"),
    noMembers: "It has no members now.",
    joined: (time: string) => `Joined ${time}`,
  },

  blocks: {
    title: "Blocked doctors",
    later: "You can block a doctor",
    explanation:
      "No grant lets a blocked doctor in, whether it is their own or a team's. In an emergency they must wait for an arbiter's approval. One who is a delegate stops being one.",
    tag: "Blocked",
    since: (time: string) => `Blocked since ${time}`,
    block: "Block",
    blocked: "The doctor is blocked.",
    isDelegate: "That doctor is a delegate too, so a block would not keep them out. Ask the patient to block them.",
    unblock: "Unblock",
    unblocked: "The doctor is unblocked. Any grant to them or to their teams applies again.",
    another: "Block a doctor",
    whom: "Doctor to block",
    submit: "Block doctor",
  },

  emergencies: {
    alert: "A doctor has asked for emergency access to this record.",
    see: "See the request",
    title: "Emergency requests",
    asked: (time: string, standing: string) => `Emergency access, asked for on ${time}: ${standing}`,
    until: (time: string) => `Can read until ${time}`,
    standing: {
      "in force": "in force",
      "awaiting the arbiter": "awaiting the arbiter",
      refused: "refused by the arbiter",
      "ended by the patient": "ended by the patient",
      expired: "expired",
      "blocked by the policy": "kept out by the emergency policy",
    },
    approved: "An arbiter has approved it, so a block does not stop it.",
    reason: "The doctor's reason",
    end: "End emergency",
    ended: "The emergency is ended.",
  },
};
