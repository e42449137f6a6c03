/** Requests, with failures put into words. */

import { text } from "../text";
import { Failure, Refusal } from "./failure";

export { Refusal };

export async function request(who: string, url: string, init: RequestInit = {}): Promise<Response> {
  // A cached answer would outlive a revocation, and a redirect would carry a document elsewhere.
  const response = await fetch(url, { ...init, cache: "no-store", redirect: "error" }).catch((error: unknown) => {
    throw new Failure(text.common.failures.unreachable(who), `${url.replace(/\?.*/, "")}: ${String(error)}`);
  });
  if (response.ok) return response;
  const problem = (await response.json().catch(() => null)) as Partial<Record<string, unknown>> | null;
  const [code, said] = [problem?.code, problem?.detail ?? problem?.message];
  throw new Refusal(who, response.status, typeof code === "string" ? code : "", typeof said === "string" ? said : "");
}

export async function requestJson<Answer>(who: string, url: string, init: RequestInit = {}): Promise<Answer> {
  return (await (await request(who, url, { signal: AbortSignal.timeout(30_000), ...init })).json()) as Answer;
}

export function unlessMissing(error: unknown): undefined {
  if (error instanceof Refusal && error.status === 404) return undefined;
  throw error;
}

/** Asks again until there is an answer. */
export async function poll<Value>(ask: () => Promise<Value | undefined>, timedOut: string): Promise<Value> {
  const deadline = Date.now() + 45_000;
  while (Date.now() < deadline) {
    const value = await ask();
    if (value !== undefined) return value;
    await new Promise((resolve) => setTimeout(resolve, 250));
  }
  throw new Error(timedOut);
}
