/**
 * Canonical JSON: RFC 8785's key order, strings and spacing, with each number kept as written.
 * `JSON.parse` respells numbers and lets a key repeat, so the structure is walked here and it does only the strings.
 */

export const DEFAULT_MAX_DEPTH = 256;

const SPACE = /[ \t\r\n]*/y;
const NUMBER_OR_WORD = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
const LONE_SURROGATE = /\p{Surrogate}/u;
const MARKS = [
  { encoding: "utf-8", mark: [0xef, 0xbb, 0xbf] },
  { encoding: "utf-16le", mark: [0xff, 0xfe] },
  { encoding: "utf-16be", mark: [0xfe, 0xff] },
];

/** Its message gives the place and the cause, and none of the content. */
export class InvalidJson extends Error {
  override name = "InvalidJson";
}

/** Takes UTF-8, with or without a byte-order mark, or UTF-16 with one. Returns UTF-8. */
export function canonicalize(input: Uint8Array, maxDepth: number = DEFAULT_MAX_DEPTH): Uint8Array {
  return new TextEncoder().encode(new Walk(decodeText(input), maxDepth).document());
}

function decodeText(bytes: Uint8Array): string {
  const marked = MARKS.find(({ mark }) => mark.every((byte, index) => bytes[index] === byte));
  const { encoding, mark } = marked ?? { encoding: "utf-8", mark: [] };
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes.subarray(mark.length));
  } catch {
    throw new InvalidJson(`the text is not valid ${encoding.toUpperCase()}; save it as UTF-8`);
  }
  if (text.slice(0, 2).includes("\0")) {
    throw new InvalidJson("the text is UTF-32, or UTF-16 with no byte-order mark; save it as UTF-8");
  }
  return text;
}

class Walk {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly maxDepth: number,
  ) {}

  document(): string {
    const value = this.value(0);
    if (this.peek() !== undefined) this.fail("more text follows the end of the JSON value");
    return value;
  }

  private fail(cause: string, at: number = this.at): never {
    const lines = this.text.slice(0, at).split("\n");
    const column = Array.from(lines.at(-1) ?? "").length + 1;
    const why = at >= this.text.length ? "the text ends before the JSON value does" : cause;
    throw new InvalidJson(`line ${lines.length}, column ${column}: ${why}`);
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const token = pattern.exec(this.text)?.[0];
    this.at += token?.length ?? 0;
    return token;
  }

  private peek(): string | undefined {
    this.take(SPACE);
    return this.text[this.at];
  }

  private accept(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.at++;
    return found;
  }

  private value(depth: number): string {
    const next = this.peek();
    if (next === '"') return JSON.stringify(this.string());
    if (next !== "{" && next !== "[") return this.take(NUMBER_OR_WORD) ?? this.fail("expected a JSON value");
    if (depth >= this.maxDepth) this.fail(`nested deeper than the limit of ${this.maxDepth} levels`);
    this.at++;
    return next === "{" ? this.object(depth + 1) : this.array(depth + 1);
  }

  private array(depth: number): string {
    if (this.accept("]")) return "[]";
    const items: string[] = [];
    do items.push(this.value(depth));
    while (this.accept(","));
    if (!this.accept("]")) this.fail("expected `,` or `]`");
    return `[${items.join(",")}]`;
  }

  private object(depth: number): string {
    if (this.accept("}")) return "{}";
    const members = new Map<string, string>();
    do {
      if (this.peek() !== '"') this.fail("expected a key in double quotes");
      const start = this.at;
      const key = this.string();
      if (members.has(key)) this.fail("duplicate key: this object already has it", start);
      if (!this.accept(":")) this.fail("expected `:`");
      members.set(key, this.value(depth));
    } while (this.accept(","));
    if (!this.accept("}")) this.fail("expected `,` or `}`");
    // `<` compares UTF-16 code units, which is the order that RFC 8785 asks for.
    const sorted = [...members].sort(([a], [b]) => (a < b ? -1 : 1));
    return `{${sorted.map(([key, value]) => `${JSON.stringify(key)}:${value}`).join(",")}}`;
  }

  private string(): string {
    const start = this.at++;
    // A loop, since a regular expression overflows the stack on a string of many megabytes.
    while (this.text[this.at] !== '"') {
      if (this.at >= this.text.length) this.fail("a string is not closed");
      this.at += this.text[this.at] === "\\" ? 2 : 1;
    }
    let value: string;
    try {
      value = JSON.parse(this.text.slice(start, ++this.at)) as string;
    } catch {
      this.fail("an invalid escape or an unescaped control character in a string", start);
    }
    if (LONE_SURROGATE.test(value)) this.fail("a lone surrogate in a string", start);
    return value;
  }
}
