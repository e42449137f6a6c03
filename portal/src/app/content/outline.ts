/** Words for the parts of any JSON: a label for a key, and a title for what is folded away. */

import { text } from "../text";

const MAX_TITLE_CHARACTERS = 160;

/** Whether it is an object or a list. */
export function isNested(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

/** `birthDate` becomes "Birth date". A key in any other style may be data, and is left alone. */
export function labelOf(key: string): string {
  if (!/^[a-z]+([A-Z][a-z]+)*$/.test(key)) return key;

  const words = key.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** Whether the value has at most `most` parts. It stops counting there. */
export function isWithin(value: unknown, most: number): boolean {
  const parts = [value];
  for (const part of parts) {
    const inner = isNested(part) ? Object.values(part) : [];
    if (parts.length + inner.length > most) return false;
    parts.push(...inner);
  }

  return true;
}

/** What a value calls itself. */
function nameOf(value: unknown): string | undefined {
  if (Array.isArray(value)) return nameOf(value[0]);
  if (!isNested(value)) return typeof value === "string" || value === true ? String(value) : undefined;
  return nameOf(value.text ?? value.display ?? value.coding ?? value.code);
}

/** Statuses come before the name, so that a refuted or withdrawn entry never looks current. */
export function titleOf(value: Record<string, unknown>): string {
  if (Array.isArray(value)) return text.content.items(value.length);

  const subject = isNested(value.resource) ? value.resource : value;
  const namesUnder = (keys: RegExp): string[] =>
    Object.entries(subject).flatMap(([key, inner]) => {
      const name = keys.test(key) ? nameOf(inner) : undefined;
      return name === "true" ? labelOf(key) : (name ?? []);
    });
  const title = [
    ...namesUnder(/^resourceType$/),
    ...namesUnder(/^(status|clinicalStatus|verificationStatus|docStatus|doNotPerform)$/),
    ...[...namesUnder(/^(code|title|name|vaccineCode|medication\w*)$/), ...namesUnder(/^type$/)].slice(0, 1),
  ].join(" · ");

  if (!title) return text.content.fields(Object.keys(value).length);
  return title.length > MAX_TITLE_CHARACTERS ? `${title.slice(0, MAX_TITLE_CHARACTERS)}…` : title;
}
