/** Joins texts as `clinical/src/words.rs` does. */

const MOST = 20;
const BETWEEN_WORDS = /[\p{White_Space}\p{Cc}\ufffe\uffff]+/u;

/** One line, with single spaces. */
export function line(text: string): string {
  return text && text.split(BETWEEN_WORDS).filter(Boolean).join(" ");
}

/** The parts that are not empty, each once. */
export function join(parts: string[], between: string): string {
  return [...new Set(parts.map(line))].filter(Boolean).join(between);
}

/** As `join`, but of a long list it gives the start, and says how much more there is. */
export function joinSome(parts: string[], between: string): string {
  const more = parts.length > MOST ? `and ${parts.length - MOST} more` : "";
  return join([...parts.slice(0, MOST), more], between);
}

/** The first that is not empty. */
export function first(choices: string[]): string {
  return line(choices.find((choice) => line(choice)) ?? "");
}

/** Empty if the text is. */
export function labelled(label: string, text: string): string {
  return /\P{White_Space}/u.test(text) ? `${label} ${text}` : "";
}

export function mentions(text: string, part: string): boolean {
  return text.toLowerCase().includes(part.toLowerCase());
}

/** Whether it holds a control character, or one that turns the text around it. */
export function steers(text: string): boolean {
  return /[\p{Cc}\u202a-\u202e\u2066-\u2069]/u.test(text);
}
