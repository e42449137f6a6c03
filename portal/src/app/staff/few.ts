const AT_ONCE = 16;

/** As `Promise.all` over a map, but a few at a time, since a ward has many patients. */
export async function mapFew<Item, Value>(items: Item[], ask: (item: Item) => Promise<Value>): Promise<Value[]> {
  const [waiting, values] = [items.entries(), [] as Value[]];
  async function work(): Promise<void> {
    for (const [at, item] of waiting) values[at] = await ask(item);
  }

  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return values;
}
