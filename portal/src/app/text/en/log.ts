import { changes } from "./log-changes";

/** What a hospital's entry names. `isOwn` is false where a delegate reads it. */
export interface Acting {
  who: string;
  document: string;
  isOwn: boolean;
}

export type Sentences = Record<"did" | "tried", (parts: Acting) => string>;

function act(did: string, tried: string, object: (parts: Acting) => string = ({ document }) => document): Sentences {
  return {
    did: (parts) => `${parts.who} ${did} ${object(parts)}`,
    tried: (parts) => `${parts.who} tried to ${tried} ${object(parts)}.`,
  };
}

function your(thing: string): (parts: Acting) => string {
  return ({ isOwn }) => `${isOwn ? "your" : "the patient's"} ${thing}`;
}

const IDENTITY = your("name, birth date and numbers");

export const log = {
  title: "Access log",
  onlyMarked: "Only refusals and emergencies",
  empty: "There are no such entries.",
  missing: (hospital: string) => `The entries of ${hospital} are missing.`,
  unasked: (hospitals: string) => `The network shows no activity of this record at ${hospitals}.`,
  askThere: "Ask there too",
  tags: { refused: "Refused", emergency: "Emergency", offline: "Decided offline" },

  document: (id: string, version: number) => (version ? `${id}, version ${version}` : id),
  someDocument: "a document",
  people: {
    you: "you",
    patient: "the patient",
    earlierSignIn: "an earlier sign-in of this record",
    administrator: "the hospital's administrator",
    clerk: (code: string) => `the clerk ${code}`,
    delegate: (code: string) => `the delegate ${code}`,
    someone: (code: string) => `someone with the code ${code}`,
  },
  roles: {
    patient: "as patient",
    delegate: "as delegate",
    doctor: "as doctor",
    institution: "as an institution",
    gateway: "as a hospital's systems",
  },

  operations: {
    CREATE_DOCUMENT: act("added", "add"),
    UPDATE_DOCUMENT: act("updated", "update"),
    READ_DOCUMENT: act("read", "read"),
    READ_HISTORY: act("listed the versions of", "list the versions of"),
    READ_PROTECTION: act("prepared to retract", "prepare to retract"),
    SHARE_DOCUMENT: act("handed a colleague", "hand a colleague"),
    REFILE_DOCUMENT: act("refiled", "refile"),
    IMPORT_VERSION: act("brought in", "bring in"),
    PROVE_HOLDING: act("checked the copy of", "check the copy of"),
    LIST_DOCUMENTS: act("listed", "list", your("documents")),
    READ_FACTS: act("read", "read", () => "the chart"),
    READ_DOCUMENTS: act("read", "read", () => "several documents"),
    READ_ACCESS_LOG: act("read", "read", () => "this log"),
    READ_PREFERENCES: act("read", "read", your("preferences")),
    SET_PREFERENCES: act("changed", "change", your("preferences")),
    SET_PASSPHRASE: act("set", "set", your("passphrase")),
    REWRAP_KEY: act("replaced", "replace", your("passphrase")),
    READ_WRAPPED_KEY: act("fetched", "fetch", your("locked copy of the record's key")),
    ERASE_RECORD: act("erased", "erase", your("record")),
    MOVE_CUSTODY: act("moved", "move", your("documents to this hospital")),
    OFFLOAD: act("handed", "hand", your("documents on to the archive")),
    LIST_PENDING: act("listed", "list", () => "what was written while the hospital was offline"),
    READ_PENDING: act("read", "read", () => "a document that was written while the hospital was offline"),
    EMERGENCY_REQUEST: act("asked for", "ask for", () => "emergency access"),
    GIVE_REASON: act("gave", "give", () => "the reason for an emergency"),
    READ_REASON: act("read", "read", () => "the reason for an emergency"),
    ENROL_PATIENT: act("recorded", "record", IDENTITY),
    READ_IDENTITY: act("saw", "see", IDENTITY),
    FIND_PATIENT: act("found", "find", your("record by a name or a number")),
    MATCH_PATIENT: {
      did: (parts: Acting) => `${parts.who} matched a number to ${your("record")(parts)}, and saw nothing of it`,
      tried: (parts: Acting) => `${parts.who} tried to match a number to ${your("record")(parts)}.`,
    },
    PUT_NAME: act("put", "put", () => "a name in the directory"),
    PROPOSE_RECOVERY: act("began to hand", "hand", your("record to a new sign-in")),
    COMPLETE_RECOVERY: act("handed", "hand", your("record to a new sign-in")),
  },
  /** Where the patient is the author. */
  ownOperations: {
    CREATE_DOCUMENT: act("added", "add", ({ document, isOwn }) => `${document} as ${isOwn ? "your" : "their"} own`),
    UPDATE_DOCUMENT: act("retracted", "retract"),
  },
  otherOperation: act("did", "do", () => "something that this page does not know"),

  outcomes: {
    forbidden: "It was not allowed.",
    unauthenticated: "The request failed its check.",
    invalid_request: "The request was faulty.",
    hash_mismatch: "What arrived was not what was sent.",
    not_found: "It was not there.",
    replay: "The request had been used before.",
    version_conflict: "It had changed meanwhile.",
    duplicate: "It was there already.",
    integrity_violation: "What the hospital stores was altered or lost. Tell the hospital.",
    erased: "It had been erased.",
    too_large: "It was too large.",
    rate_limited: "There were too many requests.",
    chain_unavailable: "The hospital could not reach the network.",
    storage_unavailable: "The hospital's storage did not answer.",
    notification_unavailable: "The required notice could not be sent.",
  },
  otherOutcome: "It failed.",

  ...changes,
};
