/** Failures in words that say what to do next. What only an engineer can use is kept apart. */

import { text } from "../text";

/** Words and values that mean nothing to a patient. They stay inside a details panel. */
export const CHAIN_WORDS =
  /\b(height|hash(es|ed)?|bech32|anchor\w*|chain|transactions?|mnemonic)\b|_hash|medchain1\w{38}|[\da-f]{64}/i;

/** An error whose message is for the user, and whose `details` are for whoever helps them. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly details?: string,
  ) {
    super(message);
  }
}

/** `code` is a hospital's, such as `forbidden`, or the chain's, such as `access 7`. */
export class Refusal extends Failure {
  constructor(
    who: string,
    readonly status: number,
    readonly code: string,
    readonly said: string,
  ) {
    super(refusalWords(who, status, code, said), `${code || `HTTP ${status}`}: ${said}`);
  }
}

/** Servers speak English, so their own words stand in the message only there, and only if they are plain. */
function refusalWords(who: string, status: number, code: string, said: string): string {
  const { advice, failures } = text.common;
  const known = Object.entries(advice).find(([name]) => name === code)?.[1];
  const isBusy = status === 429 || status >= 502 || code === "sdk 20";
  const isPlain = text.language === "en" && said !== "" && !CHAIN_WORDS.test(said);

  const cause = isPlain ? `${said.replace(/^./, (first) => first.toUpperCase()).replace(/\.$/, "")}.` : "";
  return [isBusy ? failures.notNow(who) : failures.refused(who), cause, known ?? (isBusy ? advice.busy : advice.other)]
    .filter(Boolean)
    .join(" ");
}

/** The page throws a plain `Error` with words from the catalogue. Any other kind is the browser's or a library's. */
export function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  const isOurs = error instanceof Error && error.name === "Error" && !CHAIN_WORDS.test(error.message);
  return isOurs ? new Failure(error.message) : new Failure(text.common.failures.unexpected, String(error));
}
