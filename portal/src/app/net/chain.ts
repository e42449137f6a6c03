/** Queries to the chain's REST. */

import type { Naming } from "../../client/directory";
import { text } from "../text";
import { poll, Refusal, requestJson, unlessMissing } from "./http";
import type {
  Anchor,
  Block,
  CatalogueItem,
  Clerk,
  Delegation,
  Doctor,
  DocumentHead,
  Emergency,
  Gateway,
  HistoryEntry,
  Hospital,
  Institution,
  Instructions,
  Member,
  PatientState,
  Policy,
  StoredGrant,
  StoredTeamGrant,
  Summary,
  Team,
  Verdict,
} from "./types";

/** The most that a node gives at once. */
const PAGE_ITEMS = "1000";
/** The version that brought names, identities, teams and blocks. */
const PEOPLE_PROTOCOL = 2;
/** What a node answers to a query that is newer than it. */
const UNKNOWN_QUERY = [404, 501];

interface Namings {
  entries: Naming[];
  /** Those that made the entries. */
  hospitals: Hospital[];
  /** Those among the subjects, as they are now. */
  doctors: Doctor[];
  /** Those that were asked about as doctors. An older node gives none. */
  gateways?: Gateway[];
}

function unlessUnknown(error: unknown): undefined {
  if (error instanceof Refusal && UNKNOWN_QUERY.includes(error.status)) return undefined;
  throw error;
}

export class Chain {
  constructor(
    readonly id: string,
    private readonly url: string,
  ) {}

  get<Answer>(path: string, init?: RequestInit): Promise<Answer> {
    return requestJson(text.common.network, this.url.replace(/\/$/, "") + path, init);
  }

  private async one<Value>(path: string, field: string): Promise<Value> {
    return (await this.get<Record<string, unknown>>(`/medchain/${path}`))[field] as Value;
  }

  private async all<Item>(path: string, field: string, filter: Record<string, string> = {}): Promise<Item[]> {
    const items: Item[] = [];
    const query = new URLSearchParams({ ...filter, "pagination.limit": PAGE_ITEMS });
    for (;;) {
      const page = await this.get<Record<string, unknown> & { pagination?: { next_key?: string } }>(
        `/medchain/${path}?${query.toString()}`,
      );
      items.push(...(page[field] as Item[]));
      if (!page.pagination?.next_key) return items;
      query.set("pagination.key", page.pagination.next_key);
    }
  }

  keplrDescription(): Promise<unknown> {
    return this.get("/medchain/v1/keplr");
  }

  hospitals(): Promise<Hospital[]> {
    return this.all("hospital/v1/hospitals", "hospitals");
  }

  doctors(): Promise<Doctor[]> {
    return this.all("doctor/v1/doctors", "doctors");
  }

  institutions(): Promise<Institution[]> {
    return this.all("institution/v1/institutions", "institutions");
  }

  async categories(): Promise<string[]> {
    return (await this.one<{ categories: string[] }>("gov/v1/params", "params")).categories;
  }

  async requiresLicences(): Promise<boolean> {
    return (await this.one<{ require_licences: boolean }>("gov/v1/params", "params")).require_licences;
  }

  /** Some may have expired. */
  licences(doctor: string): Promise<{ expires_at: string }[]> {
    return this.one(`licence/v1/doctors/${doctor}/licences`, "licences");
  }

  catalogue(): Promise<CatalogueItem[]> {
    return this.all("catalogue/v1/entries", "entries");
  }

  /** What a hospital would decide. Unlike a refusal there, this leaves no line in a log. */
  private authorize(question: Record<string, string>, clock: number): Promise<Verdict> {
    const query = new URLSearchParams({ ...question, clock: String(clock) });
    return this.get(`/medchain/authorize/v1/authorize?${query.toString()}`);
  }

  mayList(requester: string, hospital_id: string, patient: string, clock: number): Promise<Verdict> {
    return this.authorize({ requester, hospital_id, patient, action: "ACTION_LIST" }, clock);
  }

  mayIdentify(requester: string, hospital_id: string, patient: string, clock: number): Promise<Verdict> {
    return this.authorize({ requester, hospital_id, patient, action: "ACTION_READ_IDENTITY" }, clock);
  }

  mayRetract(requester: string, { id, hospital_id }: DocumentHead, clock: number): Promise<Verdict> {
    return this.authorize({ requester, hospital_id, document_id: id, action: "ACTION_RETRACT" }, clock);
  }

  namings(subjects: string[], signal: AbortSignal): Promise<Namings> {
    const query = new URLSearchParams(subjects.map((subject) => ["subjects", subject]));
    return this.get(`/medchain/directory/v1/namings?${query.toString()}`, { signal });
  }

  /** Undefined until both the chain and this node are upgraded. The other queries of teams and blocks need that too. */
  async teams(): Promise<Team[] | undefined> {
    if (Number(await this.one<string>("node/v1/status", "protocol_version")) < PEOPLE_PROTOCOL) return undefined;

    return this.all<Team>("team/v1/teams", "teams").catch(unlessUnknown);
  }

  /** The inactive ones too. */
  async gateways(): Promise<Gateway[]> {
    return (await this.all<Gateway>("gateway/v1/gateways", "gateways").catch(unlessUnknown)) ?? [];
  }

  members(team: string): Promise<Member[]> {
    return this.all(`team/v1/teams/${team}/members`, "members");
  }

  memberships(doctor: string): Promise<Member[]> {
    return this.all(`team/v1/doctors/${doctor}/teams`, "members");
  }

  teamGrantsBy(patient: string): Promise<StoredTeamGrant[]> {
    return this.all(`access/v1/patients/${patient}/team_grants`, "grants");
  }

  grantsToTeam(team: string): Promise<StoredTeamGrant[]> {
    return this.all(`access/v1/teams/${team}/grants`, "grants");
  }

  blocks(patient: string): Promise<Block[]> {
    return this.all(`access/v1/patients/${patient}/blocks`, "blocks");
  }

  /** The permanent ID of the record that a key controls. After a change of key the two differ. */
  async patientOf(controller: string): Promise<string | undefined> {
    return (await this.one<{ address: string }>(`patient/v1/controllers/${controller}`, "patient").catch(unlessMissing))
      ?.address;
  }

  patient(address: string): Promise<PatientState | undefined> {
    return this.one<PatientState>(`patient/v1/patients/${address}`, "patient").catch(unlessMissing);
  }

  /** Those that a patient gave, or those that a delegate holds. Some may have expired. */
  delegations(of: "patients" | "delegates", address: string): Promise<Delegation[]> {
    return this.all(`authz/v1/${of}/${address}/delegations`, "delegations");
  }

  clerks(): Promise<Clerk[]> {
    return this.all("enrolment/v1/clerks", "clerks");
  }

  grants(of: "patients" | "doctors", address: string): Promise<StoredGrant[]> {
    return this.all(`access/v1/${of}/${address}/grants`, "grants");
  }

  history(patient: string): Promise<HistoryEntry[]> {
    return this.all(`patient/v1/patients/${patient}/history`, "entries");
  }

  policy(patient: string): Promise<Policy> {
    return this.one(`emergency/v1/patients/${patient}/policy`, "policy");
  }

  emergencies(of: { patient?: string; doctor?: string }): Promise<Emergency[]> {
    return this.all("emergency/v1/emergencies", "emergencies", of);
  }

  emergency(id: string): Promise<Emergency | undefined> {
    return this.one<Emergency>(`emergency/v1/emergencies/${id}`, "emergency").catch(unlessMissing);
  }

  documents(patient: string): Promise<Summary[]> {
    return this.all(`document/v1/patients/${patient}/documents`, "documents");
  }

  /** Those whose first version the doctor wrote. */
  documentsBy(doctor: string): Promise<Summary[]> {
    return this.all(`document/v1/doctors/${doctor}/documents`, "documents");
  }

  document(id: string): Promise<DocumentHead> {
    return this.one(`document/v1/documents/${id}`, "document");
  }

  versions(id: string): Promise<Anchor[]> {
    return this.all(`document/v1/documents/${id}/versions`, "versions");
  }

  /** Every version of every document, in the order of the record chain. */
  record(patient: string): Promise<Anchor[]> {
    return this.all(`document/v1/patients/${patient}/record`, "versions");
  }

  instructions(hospital: string, patient: string): Promise<Instructions> {
    return this.one(`privacy/v1/hospitals/${hospital}/patients/${patient}`, "instructions");
  }

  async hasLog(hospital: string, patient: string): Promise<boolean> {
    return Boolean(await this.one<object | null | undefined>(`audit/v1/hospitals/${hospital}/logs/${patient}`, "head"));
  }

  async height(): Promise<number> {
    return Number(await this.one<string>("node/v1/status", "height"));
  }

  /** Waits for this node, which may be a block behind the one that took a write. */
  async reach(height: number): Promise<void> {
    await poll(
      async () => (await this.height()) >= height || undefined,
      text.common.failures.behind(text.common.network),
    );
  }
}
