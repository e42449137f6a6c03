/** The fields of the chain's and the hospitals' JSON that the portal reads. The chain writes 64-bit numbers as text. */

export interface Settings {
  chain_id: string;
  /** The hospital that serves the page. The consortium's own page has none. */
  hospital_id?: number | null;
  /** The consortium's own page, where a hospital's sends people. */
  home?: string | null;
  rpc: string | null;
  rest: string | null;
  demo_accounts?: Record<string, string>;
}
export interface Hospital {
  id: string;
  name: string;
  admin: string;
  service_account: string;
  endpoint: string;
  status: string;
}
export interface Doctor {
  address: string;
  hospital_id: string;
  position: string;
  status: string;
}
/** Files what a hospital's own systems send. Grants, teams and blocks name it where they name a doctor. */
export interface Gateway {
  address: string;
  hospital_id: string;
  status: string;
}
export interface Institution {
  address: string;
  name: string;
  kind: string;
  status: string;
}
export interface Clerk {
  hospital_id: string;
  address: string;
}
export interface PatientState {
  address: string;
  controller: string;
  /** The hospitals that have ever confirmed or enrolled them. */
  confirmations: { hospital_id: string }[];
  closed_by: string;
  recovery_hospitals: string[];
  recovery?: { hospital_id: string; new_controller: string; ready_at: string; ready_height: string } | null;
  retired: boolean;
}
export interface Delegation {
  patient: string;
  delegate: string;
  message_type: string;
  expires_at: string;
}
/** What the chain holds of one patient at one hospital. A node of the first release gives only the first two. */
export interface Instructions {
  version: string;
  erased_through: string;
  /** Empty unless the patient is enrolled there. */
  identity_hash?: string;
  identity_version?: string;
  /** How many documents the patient has added there themselves. */
  own_documents?: string;
}
export interface Grant {
  patient: string;
  doctor: string;
  scope: string;
  rights: number;
  expires_at: string;
  categories: string[];
}
/** A grant as the chain keeps it. */
export interface StoredGrant extends Grant {
  /** When it was made. */
  height: string;
  /** Set, and not "0", where this is a team's grant as it applies to one member. */
  team_id?: string;
}
export interface Team {
  id: string;
  hospital_id: string;
}
export interface Member {
  team_id: string;
  doctor: string;
  joined_at: string;
}
/** For whoever is a member at the time of a request. */
export interface TeamGrant extends Omit<Grant, "doctor"> {
  team_id: string;
}
export interface StoredTeamGrant extends TeamGrant {
  height: string;
}
export interface Block {
  doctor: string;
  since: string;
}
/** What the chain would tell a hospital about a request. */
export interface Verdict {
  decision: string;
  reason: string;
  /** Those that allow it. An emergency stands among them as a grant for the whole hospital. */
  grants: StoredGrant[];
  /** Those that the reader's licences cover. */
  categories: string[];
  instructions?: { erased_through: string; identity_hash?: string } | null;
}
export type Mode = "MODE_NONE" | "MODE_ARBITER" | "MODE_BREAK_GLASS";
export interface Policy {
  mode: Mode;
  allow_without_notice: boolean;
}
export interface Emergency {
  id: string;
  patient: string;
  doctor: string;
  hospital_id: string;
  reason_hash: string;
  filed_at: string;
  expires_at: string;
  ruling: "RULING_PENDING" | "RULING_APPROVED" | "RULING_REFUSED";
  /** Who ruled. */
  arbiter?: string;
  ended: boolean;
}
export interface DocumentHead {
  id: string;
  patient: string;
  hospital_id: string;
  latest_version: string;
  /** Of its first version. */
  author: string;
  hidden: boolean;
  by_patient?: boolean;
  /** Both "0" unless its custody has moved. */
  moved_at_height: string;
  moved_from: string;
}
/** An entry of the chain's catalogue. */
export interface CatalogueItem {
  system: string;
  code: string;
  name: string;
  category: string;
}
export interface Anchor {
  document_id: string;
  version: string;
  /** Where it was written, which need not be where it is kept. */
  hospital_id: string;
  record_index: string;
  content_hash: string;
  hash_mode: string;
  metadata_hash: string;
  author: string;
  anchored_at: string;
  height: string;
}
export interface Summary {
  document: DocumentHead;
  latest: Anchor;
}
export interface HistoryEntry {
  index: string;
  change: string;
  time: string;
  height: string;
  actor: string;
  subject: string;
  hospital_id: string;
  detail: string;
  rights: number;
  until: string;
  categories: string[];
  emergency_id: string;
}
export interface Metadata {
  content_type: string;
  title?: string;
  filename?: string;
  /** One, or several joined by commas. What counts is a listed version's `categories`. */
  category?: string;
  code?: string;
  date?: string;
  restricted?: boolean;
  retraction?: boolean;
  superseded?: boolean;
  doc_status?: string;
  by_patient?: boolean;
}
export interface Listed {
  document_id: string;
  version: number;
  status: string;
  metadata?: Metadata | null;
  /** In bytes. */
  size?: number;
  /** A hospital of the first release gives none. */
  categories?: string[];
}
export interface LogEntry {
  hospital_id: number;
  index: number;
  time: number;
  height: number;
  actor: string;
  role: string;
  operation: string;
  outcome: string;
  document_id: string;
  version: number;
  emergency_id: number;
  offline: boolean;
}
export interface Preferences {
  notify_on_access: boolean;
  allow_offline: boolean;
  email?: string;
  webhook?: string;
}
