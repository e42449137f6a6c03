/** Decodes HL7 v2's escape sequences. One that is not understood stays as written. */

import { decodeAs } from "../encoding";
import type { Syntax } from "./segments";

/** A stretch of text that is all highlighted, or all plain. */
export interface Run {
  text: string;
  highlighted: boolean;
}

const MAX_REPEATS = 20;

function decodeHex(digits: string, encoding: string): string | undefined {
  const bytes = Uint8Array.from(digits.match(/../g) ?? [], (pair) => parseInt(pair, 16));
  return decodeAs(bytes, encoding, true)?.replace(/\r\n?/g, "\n");
}

function decodeFormatting(code: string): string | undefined {
  const [, command, amount] = /^\.(br|sp|ce|sk|in|ti|fi|nf) ?([+-]?\d+)?$/.exec(code) ?? [];
  const repeats = Math.max(1, Math.min(Number(amount ?? 1), MAX_REPEATS));

  if (command === "br" || command === "sp" || command === "ce") return "\n".repeat(repeats);
  if (command === "sk" || command === "in" || command === "ti") return " ".repeat(repeats);
  return command && "";
}

function decodeSequence(code: string, syntax: Syntax): string | undefined {
  const { field: F, component: S, subcomponent: T, repetition: R, escape: E, truncation: P = "#" } = syntax;
  if (/^[FSTREP]$/.test(code)) return { F, S, T, R, E, P }[code];
  if (/^X[\da-fA-F]+$/.test(code) && code.length % 2 === 1) return decodeHex(code.slice(1), syntax.encoding);
  return decodeFormatting(code);
}

export function unescape(written: string, syntax: Syntax): Run[] {
  const { escape } = syntax;
  if (!escape) return [{ text: written, highlighted: false }];

  const pieces = written.split(escape);
  let run: Run = { text: pieces[0] ?? "", highlighted: false };
  const runs = [run];

  for (let at = 1; at < pieces.length; at++) {
    const [code = "", after] = [pieces[at], pieces[at + 1]];
    const switchesHighlight = code === "H" || code === "N";
    const decoded = switchesHighlight ? "" : decodeSequence(code, syntax);
    if (decoded === undefined || after === undefined) {
      run.text += escape + code;
      continue;
    }

    if (switchesHighlight) {
      run = { text: "", highlighted: code === "H" };
      runs.push(run);
    }
    run.text += decoded + after;
    at++;
  }

  return runs.filter(({ text }) => text);
}
