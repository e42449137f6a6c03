/** A chain and its hospitals in memory, behind `fetch`. */

import { vi } from "vitest";
import { RecordReader, type RecordReading } from "../../../src/app/chart/read/reader";
import type { Reader } from "../../../src/app/chart/merge/chart";
import type { Settings } from "../../../src/app/net/types";
import { Account } from "../../../src/app/net/account";
import { Chain } from "../../../src/app/net/chain";
import type { DocumentHead, StoredGrant } from "../../../src/app/net/types";
import { localWallet } from "../../../src/app/wallet/local";
import type { FactsDocument, FactsHeading } from "../../../src/client/facts";
import { factsDocument, signedLines } from "../../facts";

export const PATIENT = "sample-patient";
const [READER_KEY, SERVICE_KEY] = [localWallet("reader"), localWallet("service")];

export function sample(number: number, hospital_id = 1, version = 1): FactsDocument {
  return factsDocument(number, [], { source: { document_id: `DOC-${number}`, version, hospital_id } });
}

export function grantFor(scope: string): StoredGrant {
  return {
    patient: PATIENT,
    doctor: READER_KEY.address,
    scope,
    rights: 2,
    expires_at: "1",
    categories: [],
    height: "5",
  };
}

/** What hospital 1 would sign, but for `change`. */
export async function answer(
  documents: object[],
  change: Partial<FactsHeading> = {},
  key = SERVICE_KEY,
): Promise<Response> {
  const about = { chain_id: "sample-chain", hospital_id: 1, patient: PATIENT, reader: READER_KEY.address };
  const heading: FactsHeading = {
    format: 1,
    rules: 1,
    time: 1,
    height: 1,
    after: null,
    offline: false,
    next: null,
    ...about,
    ...change,
  };
  return new Response(await signedLines(key, [heading, ...documents]));
}

export class World {
  /** What the chain says of a document besides its anchor, by ID. */
  heads: Record<string, Partial<DocumentHead>> = {};
  grants: StoredGrant[] = [];
  erasedThrough = 0;
  /** A hospital that is not here answers honestly. */
  answers: Record<string, (after: string | null) => Promise<Response>> = {};
  /** The hospitals that were asked, in order. */
  readonly asked: string[] = [];
  readonly reader: RecordReader;

  constructor(
    public anchored: FactsDocument[],
    who: Reader = "patient",
  ) {
    vi.stubGlobal("fetch", (url: string) => this.serve(new URL(url)));
    const account = new Account(
      new Chain("sample-chain", "https://chain.example"),
      READER_KEY,
      { hospital_id: 1 } as Settings,
      new Map(),
    );
    account.hospitals = ["1", "2", "3"].map((id) => ({
      id,
      name: `Sample Hospital ${id}`,
      admin: "",
      endpoint: `https://${id}.example`,
      service_account: SERVICE_KEY.address,
      status: "STATUS_ACTIVE",
    }));
    this.reader = new RecordReader(account, PATIENT, who);
  }

  async read(how: "update" | "refresh" = "update"): Promise<RecordReading> {
    this.reader[how]();
    const isDone = ({ isChecking, hospitals }: RecordReading): boolean =>
      !isChecking && hospitals.every(({ isLoading }) => !isLoading);
    await vi.waitUntil(() => isDone(this.reader.reading), { timeout: 30_000, interval: 5 });
    return this.reader.reading;
  }

  private async serve({ hostname, pathname, searchParams }: URL): Promise<Response> {
    if (pathname.endsWith("/status")) return Response.json({ height: "1" });
    if (pathname.endsWith("/entries")) return Response.json({ entries: [] });
    if (pathname.endsWith("/documents"))
      return Response.json({ documents: this.anchored.map((one) => this.summary(one)) });
    if (pathname.endsWith("/authorize")) return Response.json(this.verdict(searchParams.get("hospital_id")));

    const hospital = hostname.replace(".example", "");
    this.asked.push(hospital);
    const held = this.anchored.filter(({ source }) => String(source.hospital_id) === hospital);
    return this.answers[hospital]?.(searchParams.get("after")) ?? answer(held, { hospital_id: Number(hospital) });
  }

  private summary({ source, content_hash, metadata_hash }: FactsDocument): object {
    const [id, version] = [source.document_id, String(source.version)];
    const head = { id, patient: PATIENT, hospital_id: String(source.hospital_id), latest_version: version };
    return {
      document: { ...head, hidden: false, moved_at_height: "0", ...this.heads[id] },
      latest: { version, content_hash, metadata_hash, record_index: id.replace("DOC-", "") },
    };
  }

  private verdict(hospital: string | null): object {
    const here = this.anchored.filter(({ source }) => String(source.hospital_id) === hospital);
    const scopes = [`hospital:${String(hospital)}`, ...here.map(({ source }) => `document:${source.document_id}`)];
    const grants = this.grants.filter(({ scope }) => scopes.includes(scope));

    const isAllowed = this.reader.reader === "patient" || grants.length > 0;
    const decision = isAllowed
      ? { decision: "DECISION_ALLOWED" }
      : { decision: "DECISION_FORBIDDEN", reason: `no READ grant from ${PATIENT}` };
    return { ...decision, grants, categories: [], instructions: { erased_through: String(this.erasedThrough) } };
  }
}
