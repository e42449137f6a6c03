/** What an entry of the network's history names. One that it lacks is empty. */
export interface Changing {
  who: string;
  subject: string;
  hospital: string;
  what: string;
  until: string;
  /** False where a delegate reads it. */
  isOwn: boolean;
}

type Sentence = (parts: Changing) => string;

const your = (isOwn: boolean): string => (isOwn ? "your" : "the patient's");
const granted: Sentence = ({ who, subject, what, until }) => `${who} allowed ${subject} to ${what} until ${until}`;
const revoked: Sentence = ({ who, subject, what }) => `${who} revoked the access of ${subject} to ${what}`;

const SENTENCES = {
  REGISTERED: ({ who }) => `${who} registered`,
  CARD_CONFIRMED: ({ hospital, isOwn }) => `${hospital} confirmed ${your(isOwn)} identity`,
  CARD_CHANGED: ({ hospital, isOwn }) => `${hospital} confirmed ${your(isOwn)} identity with another identity card`,
  ENROLLED: ({ hospital, subject, isOwn }) =>
    `${hospital} enrolled ${isOwn ? "you" : "the patient"} by name and birth date, through ${subject}`,
  IDENTITY_CHANGED: ({ hospital, subject, isOwn }) =>
    `${hospital} changed ${your(isOwn)} name, birth date or numbers, through ${subject}`,
  CLOSED: ({ hospital }) => `${hospital} closed this record, so that nothing could be added`,
  CLOSURE_CONTESTED: ({ who, hospital }) => `${who} reopened this record, which ${hospital} had closed`,
  RETIRED: ({ who }) => `${who} retired this record, which closed its documents to everybody`,

  ACCESS_GRANTED: granted,
  TEAM_GRANTED: granted,
  ACCESS_REVOKED: revoked,
  TEAM_REVOKED: revoked,
  DOCTOR_BLOCKED: ({ who, subject }) => `${who} blocked ${subject}`,
  DOCTOR_UNBLOCKED: ({ who, subject }) => `${who} unblocked ${subject}`,
  DELEGATE_NAMED: ({ who, subject, what, until }) => `${who} named ${subject} as a delegate, to ${what} until ${until}`,
  DELEGATE_REMOVED: ({ who, subject, what }) => `${who} no longer let ${subject} ${what} as a delegate`,

  KEY_CHANGED: () => "this record was handed to a new sign-in",
  RECOVERY_ALLOWED: ({ who, what }) => `${who} allowed ${what} to recover this record`,
  RECOVERY_FORBIDDEN: ({ who }) => `${who} forbade every hospital to recover this record`,
  RECOVERY_PROPOSED: ({ hospital, until }) =>
    `${hospital} began a recovery, which could hand this record to a new sign-in from ${until}`,
  RECOVERY_VETOED: ({ who, hospital }) => `${who} stopped the recovery that ${hospital} had begun`,
  RECOVERED: ({ hospital }) => `${hospital} completed a recovery, and handed this record to a new sign-in`,

  PREFERENCES_SET: ({ hospital, isOwn }) => `${your(isOwn)} preferences at ${hospital} were recorded`,
  ERASED: ({ subject, hospital }) => `${subject} had this record erased at ${hospital}`,
  HIDDEN: ({ who, what }) => `${who} hid ${what}`,
  UNHIDDEN: ({ who, what }) => `${who} stopped hiding ${what}`,
  RETRACTED: ({ subject, what }) => `${subject} retracted ${what} as its author, with no grant`,
  ARCHIVE_SET: ({ who, hospital }) =>
    hospital
      ? `${who} allowed hospitals to hand documents on to the archive at ${hospital}`
      : `${who} forbade hospitals to hand documents on to an archive`,
  CUSTODY_MOVED: ({ subject, what, hospital }) => `${subject} moved ${what} to ${hospital}`,

  EMERGENCY_POLICY_SET: ({ who, what }) => `${who} set the emergency policy: ${what}`,
  EMERGENCY_REQUESTED: ({ subject, until }) =>
    until
      ? `${subject} asked for emergency access, and got it until ${until}`
      : `${subject} asked for emergency access`,
  EMERGENCY_APPROVED: ({ who, subject }) => `${who} approved the emergency access of ${subject}`,
  EMERGENCY_REFUSED: ({ who, subject }) => `${who} refused the emergency access of ${subject}`,
  EMERGENCY_ENDED: ({ who, subject }) => `${who} ended the emergency access of ${subject}`,
  ESCROW_SET: ({ who, isOwn }) => `${who} changed whether an approved emergency reaches ${your(isOwn)} pseudonyms`,
  ESCROW_RELEASED: ({ who, subject, isOwn }) =>
    `${who} gave ${subject} one of the two keys that show ${your(isOwn)} pseudonyms`,
} satisfies Record<string, Sentence>;

export const changes = {
  changes: SENTENCES as Record<keyof typeof SENTENCES, Sentence>,
  otherChange: ({ who }: Changing) => `${who} made a change that this page does not know`,
  powers: { grant: "read the record and give access", revoke: "revoke and block access" },
  modes: {
    MODE_NONE: "never",
    MODE_ARBITER: "after an arbiter approves",
    MODE_BREAK_GLASS: "at once, reviewed afterwards",
  },
  otherMode: "one that this page does not know",
};
