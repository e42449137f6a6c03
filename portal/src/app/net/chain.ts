/** Queries to the chain's REST. */

import { poll, requestJson, unlessMissing } from "./http";
import type {
  Anchor,
  Doctor,
  DocumentHead,
  Emergency,
  HistoryEntry,
  Hospital,
  Institution,
  Policy,
  StoredGrant,
  Summary,
  Verdict,
} from "./types";

/** The most that a node gives at once. */
const PAGE_ITEMS = "1000";

export class Chain {
  constructor(
    readonly id: string,
    private readonly url: string,
  ) {}

  get<Answer>(path: string, init?: RequestInit): Promise<Answer> {
    return requestJson("The chain", this.url.replace(/\/$/, "") + path, init);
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

  catalogue(): Promise<{ system: string; code: string; name: string }[]> {
    return this.all("catalogue/v1/entries", "entries");
  }

  /** Whether a hospital would list a record for `requester`. Unlike a refusal there, this leaves no line in a log. */
  mayList(requester: string, hospital_id: string, patient: string, clock: number): Promise<Verdict> {
    const query = new URLSearchParams({ requester, hospital_id, patient, action: "ACTION_LIST", clock: String(clock) });
    return this.get(`/medchain/authorize/v1/authorize?${query.toString()}`);
  }

  /** The permanent ID of the record that a key controls. After a change of key the two differ. */
  async patientOf(controller: string): Promise<string | undefined> {
    return (await this.one<{ address: string }>(`patient/v1/controllers/${controller}`, "patient").catch(unlessMissing))
      ?.address;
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

  emergencies(of: { patient: string } | { doctor: string }): Promise<Emergency[]> {
    return this.all("emergency/v1/emergencies", "emergencies", of);
  }

  documents(patient: string): Promise<Summary[]> {
    return this.all(`document/v1/patients/${patient}/documents`, "documents");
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

  instructions(hospital: string, patient: string): Promise<{ version: string; erased_through: string }> {
    return this.one(`privacy/v1/hospitals/${hospital}/patients/${patient}`, "instructions");
  }

  async hasLog(hospital: string, patient: string): Promise<boolean> {
    return Boolean(await this.one<object | null | undefined>(`audit/v1/hospitals/${hospital}/logs/${patient}`, "head"));
  }

  /** Waits for this node, which may be a block behind the one that took a write. */
  async reach(height: number): Promise<void> {
    await poll(
      async () => Number(await this.one<string>("node/v1/status", "height")) >= height || undefined,
      "The chain's node is behind. Reload in a moment.",
    );
  }
}
