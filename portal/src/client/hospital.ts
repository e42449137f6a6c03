/** One signer's client of one hospital's HTTP API. */

import { fromJsonString, type DescMessage, type MessageShape } from "@bufbuild/protobuf";
import { fixUint8Array, fromBase64, fromHex, fromUtf8, toBase64, toHex, toUtf8 } from "@cosmjs/encoding";
import {
  LogPageSchema,
  MetadataSchema,
  ReceiptSchema,
  VersionPageSchema,
  WrittenSchema,
  type LogPage,
  type Metadata,
  type Receipt,
  type VersionPage,
  type Written,
} from "../generated/medchain/service/v1/service_pb";
import { digests, randomSalt, type Digests, type HashMode, type Salted } from "./digest";
import { parseSignedFacts, type SignedFacts } from "./facts";
import { parseDocumentParts, type DocumentParts } from "./many";
import { hasMetadataFormat, metadataMembers, needsMetadataFormat, RETRACTION } from "./metadata";
import { nextSequence, signRequest, type ArbitrarySigner, type Operation } from "./request";

export interface HospitalOptions {
  url: string;
  chainId: string;
  hospitalId: number | bigint;
  signer: string;
  wallet: ArbitrarySigner;
}

export interface Draft {
  content: Uint8Array;
  mode: HashMode;
  metadata: {
    contentType: string;
    title?: string;
    filename?: string;
    /** One, or several joined by commas. A reader needs them all. */
    category?: string;
    code?: string;
    date?: string;
    /** No narrowed grant reaches it. An update of a restricted document must say true or false. */
    restricted?: boolean;
  };
  /** Random if left out. Give one to make a retry safe: the same write with the same salt finds the same version. */
  salt?: Uint8Array;
}

/** Give it the categories (see `categoriesOf`) and the restriction of the version before. */
export interface Retraction extends Pick<Draft, "salt">, Pick<Draft["metadata"], "category" | "restricted"> {
  /** Everyone who may read the document sees this, so name no other patient in it. */
  reason: string;
}

export interface WriteResult extends Written {
  /** False if the same write had been made before. */
  created: boolean;
  receipt?: Receipt;
}

/** As the hospital returned it. Check it with `matchesAnchor`. */
export interface StoredDocument extends Salted {
  version: bigint;
  metadata: Metadata;
  /** Set if a later version retracted this one, which may then be another person's. No grantee gets such a version. */
  retracted?: boolean;
  receipt?: Receipt;
}

export interface PageQuery {
  /** The last page's `next`. */
  after?: string;
  limit?: number;
}

export interface ListQuery extends PageQuery {
  category?: string;
  code?: string;
}

/** A refusal. `code` is that of the RFC 9457 body, or "unknown" if there was none, as when a proxy answers. */
export class HospitalError extends Error {
  override name = "HospitalError";

  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
  ) {
    super(detail);
  }
}

export class HospitalClient {
  constructor(private readonly options: HospitalOptions) {}

  create(patient: string, draft: Draft): Promise<WriteResult> {
    return this.write("POST", ["documents"], draft, (hashes) => ({ operation: "CREATE_DOCUMENT", patient, ...hashes }));
  }

  /** `version` is the new version's number. */
  update(id: string, version: number | bigint, draft: Draft): Promise<WriteResult> {
    return this.write("PUT", ["documents", id], draft, updating(id, version));
  }

  /** Adds `version`, which holds only the reason and retracts all before it. */
  async retract(id: string, version: number | bigint, retraction: Retraction): Promise<WriteResult> {
    const { reason, category, restricted, salt } = retraction;
    if (!reason.trim()) throw new Error("the reason is empty; say why the document is wrong");
    const draft: Draft = {
      content: toUtf8(reason),
      mode: "bytes",
      metadata: { ...RETRACTION, category, restricted },
      salt,
    };
    return this.write("PUT", ["documents", id], draft, updating(id, version), true);
  }

  /** The latest version, unless one is named. */
  async read(id: string, version?: number | bigint): Promise<StoredDocument> {
    const query = { version: version?.toString() };
    const operation: Operation = { operation: "READ_DOCUMENT", document_id: id, ...query };
    const response = await this.send(this.url(["documents", id], query), operation);
    const metadataBytes = fromBase64(header(response, "X-Medchain-Metadata"));
    return {
      content: new Uint8Array(await response.arrayBuffer()),
      salt: fromHex(header(response, "X-Medchain-Salt")),
      version: BigInt(header(response, "X-Medchain-Version")),
      metadataBytes,
      metadata: parse(MetadataSchema, JSON.stringify(metadataMembers(metadataBytes))),
      ...(response.headers.has("X-Medchain-Retracted") && { retracted: true }),
      receipt: receipt(response),
    };
  }

  history(id: string, query: PageQuery = {}): Promise<VersionPage> {
    const url = this.url(["documents", id, "history"], query);
    return this.page(VersionPageSchema, url, { operation: "READ_HISTORY", document_id: id });
  }

  list(patient: string, query: ListQuery = {}): Promise<VersionPage> {
    const url = this.url(["patients", patient, "documents"], query);
    return this.page(VersionPageSchema, url, { operation: "LIST_DOCUMENTS", patient });
  }

  /** The newest version of every document that the signer may read, for one line in the log. It is held whole. */
  async readMany(
    patient: string,
    query: Pick<PageQuery, "after"> = {},
  ): Promise<DocumentParts & { receipt?: Receipt }> {
    const url = this.url(["patients", patient, "contents"], query);
    const response = await this.send(url, { operation: "READ_DOCUMENTS", patient });
    return { ...parseDocumentParts(new Uint8Array(await response.arrayBuffer())), receipt: receipt(response) };
  }

  /** The hospital's reading of the record. If `heading.next` is set, ask again with it as `after`. */
  async facts(patient: string, query: Pick<PageQuery, "after"> = {}): Promise<SignedFacts> {
    const url = this.url(["patients", patient, "facts"], query);
    const response = await this.send(url, { operation: "READ_FACTS", patient });
    return parseSignedFacts(new Uint8Array(await response.arrayBuffer()));
  }

  /** Pass each entry to `realAccess`, since a read of many documents is stored as an administrator's. */
  accessLog(patient: string, query: PageQuery = {}): Promise<LogPage> {
    const url = this.url(["patients", patient, "access-log"], query);
    return this.page(LogPageSchema, url, { operation: "READ_ACCESS_LOG", patient });
  }

  private async page<Schema extends DescMessage>(
    schema: Schema,
    url: URL,
    operation: Operation,
  ): Promise<MessageShape<Schema>> {
    return parse(schema, await (await this.send(url, operation)).text());
  }

  private async write(
    method: string,
    path: string[],
    draft: Draft,
    operation: (hashes: Digests) => Operation,
    retraction?: true,
  ): Promise<WriteResult> {
    const { content, mode, salt = randomSalt() } = draft;
    const { contentType, title, filename, category, code, date, restricted } = draft.metadata;
    if (needsMetadataFormat({ restricted, retraction })) await this.requireMetadataFormat();
    // A fixed order, so that a retry hashes alike.
    const metadataBytes = toUtf8(
      JSON.stringify({ content_type: contentType, title, filename, category, code, date, restricted, retraction }),
    );
    const headers = {
      "Content-Type": contentType,
      "X-Medchain-Salt": toHex(salt),
      "X-Medchain-Metadata": toBase64(metadataBytes),
    };
    const signed = operation(digests({ salt, content, metadataBytes }, mode));
    const response = await this.send(this.url(path), signed, { method, headers, body: fixUint8Array(content) });
    const written = parse(WrittenSchema, await response.text());
    return { ...written, created: response.status === 201, receipt: receipt(response) };
  }

  private async requireMetadataFormat(): Promise<void> {
    const response = await fetch(this.url(["info"]), { cache: "no-store", redirect: "error" });
    if (!response.ok && response.status !== 404) throw await refusal(response);
    if (response.ok && hasMetadataFormat(await response.json())) return;
    const lack = "knows no restriction or retraction; it must upgrade hospital-svc first";
    throw new HospitalError(400, "invalid_request", `hospital ${this.options.hospitalId} ${lack}`);
  }

  private url(path: string[], query: ListQuery | { version?: string } = {}): URL {
    const url = new URL(`${this.options.url.replace(/\/$/, "")}/v1/${path.map(encodeURIComponent).join("/")}`);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    return url;
  }

  private async send(url: URL, operation: Operation, init: RequestInit = {}): Promise<Response> {
    const { wallet, chainId, hospitalId, signer } = this.options;
    const signed = await signRequest(wallet, {
      ...operation,
      chain_id: chainId,
      hospital_id: String(hospitalId),
      signer,
      sequence: nextSequence(),
      issued_at: String(Math.floor(Date.now() / 1000)),
    });
    const headers = new Headers(init.headers);
    for (const [name, value] of Object.entries(signed)) headers.set(name, value);
    // A cached answer would outlive a revocation, and a redirect would carry the document elsewhere.
    const response = await fetch(url, { ...init, headers, cache: "no-store", redirect: "error" });
    if (response.ok) return response;
    throw await refusal(response);
  }
}

function updating(id: string, version: number | bigint): (hashes: Digests) => Operation {
  return (hashes) => ({ operation: "UPDATE_DOCUMENT", document_id: id, version: String(version), ...hashes });
}

async function refusal(response: Response): Promise<HospitalError> {
  const problem = (await response.json().catch(() => null)) as { code?: string; detail?: string } | null;
  return new HospitalError(response.status, problem?.code ?? "unknown", problem?.detail ?? `HTTP ${response.status}`);
}

function parse<Schema extends DescMessage>(schema: Schema, json: string): MessageShape<Schema> {
  return fromJsonString(schema, json, { ignoreUnknownFields: true });
}

function header(response: Response, name: string): string {
  const value = response.headers.get(name);
  if (value === null) throw new Error(`the hospital's answer lacks the ${name} header`);
  return value;
}

function receipt(response: Response): Receipt | undefined {
  const encoded = response.headers.get("X-Medchain-Receipt");
  return encoded === null ? undefined : parse(ReceiptSchema, fromUtf8(fromBase64(encoded)));
}
