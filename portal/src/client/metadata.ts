/** Categories, restriction and retraction in a version's metadata. */

/** The format that adds restriction and retraction. A hospital names its own in `/v1/info`. */
export const METADATA_FORMAT = 2;

/** What every retraction says of itself. It has no code, and its content is the reason. */
export const RETRACTION = { contentType: "text/plain; charset=utf-8", title: "Retracted" } as const;

/**
 * The categories that the hospital files a listed version under. A reader needs them all.
 * A hospital of the first release lists none, and then they are those that the author wrote, if any.
 */
export function categoriesOf(item: { categories?: string[]; metadata?: { category?: string } | null }): string[] {
  if (item.categories?.length) return item.categories;
  const written = (item.metadata?.category ?? "").split(",").map((name) => name.trim().toLowerCase());
  return [...new Set(written.filter(Boolean))];
}

/** An older hospital would store such a version, and enforce nothing. */
export function needsMetadataFormat(metadata: {
  restricted?: boolean;
  retraction?: boolean;
  by_patient?: boolean;
}): boolean {
  return [metadata.restricted, metadata.retraction, metadata.by_patient].some(Boolean);
}

/** `info` is a hospital's answer to `/v1/info`. */
export function hasMetadataFormat(info: unknown): boolean {
  const format = (info as { metadata_format?: unknown } | null | undefined)?.metadata_format;
  return typeof format === "number" && format >= METADATA_FORMAT;
}

/** The members that the second format added, with their types. */
const ADDED = {
  restricted: "boolean",
  retraction: "boolean",
  superseded: "boolean",
  resource_hash: "string",
  doc_status: "string",
  by_patient: "boolean",
};

/**
 * A version's metadata, as a hospital reads it. Under the first format, an author could give the added names to any
 * value. Such a member is left out, except that an unclear `restricted` restricts.
 */
export function metadataMembers(bytes: Uint8Array): object {
  const members = JSON.parse(new TextDecoder().decode(bytes)) as Record<string, unknown>;
  for (const [name, type] of Object.entries(ADDED)) {
    const value = members[name];
    if (value === undefined || typeof value === type) continue;
    members[name] = name === "restricted" && value !== null ? true : undefined;
  }
  return members;
}
