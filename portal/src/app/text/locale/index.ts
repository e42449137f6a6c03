/** The language in use, and numbers, lists and dates as its reader writes them. */

export const LANGUAGES = { en: "English", es: "Español" };
export type Language = keyof typeof LANGUAGES;

let locale = "en-GB";

/** The browser's own variety of the language, if it has one, so that an American gets the month first. */
export function setLocale(language: Language, preferred: readonly string[]): void {
  locale = preferred.find((tag) => tag.split("-")[0] === language) ?? (language === "en" ? "en-GB" : language);
}

export function number(value: number): string {
  return value.toLocaleString(locale);
}

/** Such as "1 document" or "3 documents". */
export function plural(count: number, one: string, other: string): string {
  return `${number(count)} ${new Intl.PluralRules(locale).select(count) === "one" ? one : other}`;
}

export function listed(items: string[]): string {
  return new Intl.ListFormat(locale).format(items);
}

export function moment(date: Date): string {
  return date.toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" });
}

/**
 * A year, month or day in ISO 8601, as exact as it is given and never moved by a time zone. The month is a word, so
 * that nobody reads it the wrong way round. Anything else is left as it is.
 */
export function day(iso: string): string {
  const date = new Date(`${iso}T00:00:00Z`.replace(/^(\d{4}-\d\d)T/, "$1-01T"));
  const isReal =
    /^\d{4}-\d\d(-\d\d)?$/.test(iso) && !Number.isNaN(date.getTime()) && date.toISOString().startsWith(iso);
  if (!isReal) return iso;

  const parts = { year: "numeric", month: "short", day: iso.length > 7 ? "numeric" : undefined } as const;
  return date.toLocaleDateString(locale, { ...parts, timeZone: "UTC" });
}
