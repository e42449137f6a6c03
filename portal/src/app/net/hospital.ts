/** One wallet's requests to one hospital. A session's key signs the reads, and the wallet everything else. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { hex } from "@scure/base";
import { randomSalt, saltedHash } from "../../client/digest";
import { isFound, type Found, type Search } from "../../client/identity";
import { hasMetadataFormat } from "../../client/metadata";
import { nextSequence, signRequest, type Operation } from "../../client/request";
import { listOf } from "../../client/shape";
import { text } from "../text";
import { localWallet } from "../wallet/local";
import type { Wallet } from "../wallet/wallet";
import { poll, Refusal, request, requestJson, unlessMissing } from "./http";
import type { Hospital } from "./types";

const SESSION_SECONDS = 15 * 60;
/** A session is renewed early, so that it does not run out in flight. */
const RENEW_SECONDS = 30;
const FIND_SECONDS = 30;
/** A write has this long, and as long again as its body takes on a poor mobile line. */
const WRITE_SECONDS = 120;
const SLOWEST_BYTES_A_SECOND = 16_000;

type Sent = Pick<RequestInit, "method" | "body"> & { headers?: Record<string, string> };

interface Session {
  key: Wallet;
  token: string;
  expiresAt: number;
}

export function now(): number {
  return Math.floor(Date.now() / 1000);
}

export class HospitalLink {
  private session?: Session;
  private opening?: Promise<Session>;
  private seenHeight = 0;
  private readonly url: string;

  constructor(
    readonly hospital: Hospital,
    private readonly chainId: string,
    private readonly wallet: Wallet,
    private readonly lastCommit: () => number,
  ) {
    this.url = hospital.endpoint.replace(/\/$/, "");
  }

  /** `seconds` is the time for the whole answer. It starts once the wallet has signed. */
  read(path: string, operation: Operation, seconds?: number): Promise<Response> {
    return this.inSession(path, operation, seconds);
  }

  /** What is looked for goes in the body, and so into no proxy's log. */
  async find(search: Search): Promise<Found[]> {
    const [salt, body] = [randomSalt(), utf8ToBytes(JSON.stringify(search))];
    const operation: Operation = { operation: "FIND_PATIENT", content_hash: saltedHash(salt, body) };
    const init = { method: "POST", headers: { "X-Medchain-Salt": hex.encode(salt) }, body };

    const answer = await this.inSession("/find", operation, FIND_SECONDS, init);
    const { items } = (await answer.json()) as { items?: unknown };
    if (!listOf(isFound)(items)) throw new Error(text.common.failures.noList(this.hospital.name));
    return items;
  }

  /** `seconds` is the time for each page. */
  async readAll<Item>(path: string, operation: Operation, seconds?: number): Promise<Item[]> {
    const items: Item[] = [];
    const query = new URLSearchParams({ limit: "1000" });
    for (;;) {
      const page = (await (await this.read(`${path}?${query.toString()}`, operation, seconds)).json()) as {
        items: Item[];
        next?: string | null;
      };
      items.push(...page.items);
      if (!page.next) return items;
      query.set("after", page.next);
    }
  }

  async write(
    method: string,
    path: string,
    operation: Operation,
    salt: Uint8Array,
    body: Uint8Array<ArrayBuffer>,
    more: Record<string, string> = {},
  ): Promise<Response> {
    const signed = await this.wallet.change(async () => {
      await this.catchUp();
      return this.sign(this.wallet, operation);
    });
    const headers = { ...more, ...signed, "X-Medchain-Salt": hex.encode(salt) };
    const signal = AbortSignal.timeout(1000 * Math.ceil(WRITE_SECONDS + body.length / SLOWEST_BYTES_A_SECOND));
    return request(this.hospital.name, `${this.url}/v1${path}`, { method, headers, body, signal });
  }

  /** An older hospital would store a restricted document or a retraction, and enforce neither. */
  async requireMetadataFormat(): Promise<void> {
    const { name } = this.hospital;
    if (hasMetadataFormat(await requestJson(name, `${this.url}/v1/info`).catch(unlessMissing))) return;
    throw new Error(text.common.failures.oldHospital(name));
  }

  private async inSession(path: string, operation: Operation, seconds?: number, more: Sent = {}): Promise<Response> {
    const { key, token } = await this.currentSession();
    await this.catchUp();
    const headers = { ...more.headers, ...(await this.sign(key, operation)), "X-Medchain-Session": token };
    const signal = seconds === undefined ? undefined : AbortSignal.timeout(seconds * 1000);
    return request(this.hospital.name, `${this.url}/v1${path}`, { ...more, headers, signal }).catch(
      (error: unknown) => {
        if (error instanceof Refusal && error.status === 401) this.session = undefined;
        throw error;
      },
    );
  }

  /** The hospital's node may not yet have the transaction that this page has just seen committed. */
  private async catchUp(): Promise<void> {
    if (this.seenHeight >= this.lastCommit()) return;
    await poll(async () => {
      const ready = await requestJson<{ height?: number }>(this.hospital.name, `${this.url}/readyz`).catch(
        () => undefined,
      );
      // A hospital that is not ready gives its own reason when it is asked.
      if (ready?.height === undefined) return true;
      this.seenHeight = ready.height;
      return this.seenHeight >= this.lastCommit() || undefined;
    }, text.common.failures.behind(this.hospital.name));
  }

  private sign(signer: Wallet, operation: Operation): Promise<Record<string, string>> {
    return signRequest(signer, {
      ...operation,
      chain_id: this.chainId,
      hospital_id: this.hospital.id,
      signer: signer.address,
      sequence: nextSequence(),
      issued_at: String(now()),
    });
  }

  /** Parallel reads share one prompt. */
  private async currentSession(): Promise<Session> {
    if (this.session && now() < this.session.expiresAt - RENEW_SECONDS) return this.session;
    this.opening ??= this.openSession().finally(() => (this.opening = undefined));
    return (this.session = await this.opening);
  }

  private async openSession(): Promise<Session> {
    const [key, expiresAt] = [localWallet("session"), now() + SESSION_SECONDS];
    const signed = await this.sign(this.wallet, {
      operation: "OPEN_SESSION",
      session_key: key.address,
      expires_at: String(expiresAt),
    });
    const token = ["Payload", "Pubkey", "Signature"].map((part) => signed[`X-Medchain-${part}`]).join(".");
    return { key, token, expiresAt };
  }
}
