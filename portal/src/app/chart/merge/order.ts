/** Sorting and grouping, with the outcomes that Rust gives. */

export type Key = readonly (string | number | bigint)[];

/** By code point. JavaScript's own order puts an emoji before the last letters of the basic plane. */
function compareText(one: string, other: string): number {
  let at = 0;
  while (at < one.length && one[at] === other[at]) at++;
  return (one.codePointAt(at) ?? -1) - (other.codePointAt(at) ?? -1);
}

function compareKeys(one: Key, other: Key): number {
  for (let index = 0; index < one.length; index++) {
    const own = one[index] ?? "";
    const theirs = other[index] ?? "";
    if (own === theirs) continue;
    if (typeof own === "string") return compareText(own, String(theirs));
    return own < (theirs as number | bigint) ? -1 : 1;
  }
  return 0;
}

/** Equal items keep their order. */
export function sortedBy<Item>(items: Iterable<Item>, key: (item: Item) => Key): Item[] {
  return Array.from(items, (item) => ({ item, key: key(item) }))
    .sort((one, other) => compareKeys(one.key, other.key))
    .map(({ item }) => item);
}

/** Of several that are equal, the last. */
export function greatestBy<Item>(items: Some<Item>, key: (item: Item) => bigint): Item {
  return items.reduce((best, item) => (key(item) >= key(best) ? item : best));
}

/** A list that is not empty. */
export type Some<Item> = [Item, ...Item[]];

export function isSome<Item>(items: Item[]): items is Some<Item> {
  return items.length > 0;
}

/** The items that share a key, in the order in which each key first comes. */
export function groupedBy<Item>(items: Iterable<Item>, key: (item: Item) => Key): Some<Item>[] {
  const groups = new Map<string, Some<Item>>();
  for (const item of items) {
    const name = JSON.stringify(key(item).map(String));
    const group = groups.get(name);
    if (group) group.push(item);
    else groups.set(name, [item]);
  }
  return [...groups.values()];
}

/** The first of each key. */
export function distinctBy<Item>(items: Iterable<Item>, key: (item: Item) => Key): Item[] {
  return groupedBy(items, key).map(([first]) => first);
}
