/** The search and the filters over a list of documents. */

import { expect, test } from "vitest";
import type { Metadata } from "../../src/app/net/types";
import { matching, NO_FILTER, type Filter, type Item } from "../../src/app/records/filter";

const MID_2026 = String(Date.UTC(2026, 6) / 1000);

function item(id: string, hospital_id: string, metadata?: Partial<Metadata>): Item {
  return { document: { id, hospital_id }, latest: { anchored_at: MID_2026 }, listed: metadata && { metadata } } as Item;
}

const ITEMS = [
  item("DOC-1", "1", { title: "Échographie (rénale)", category: "imaging", date: "2019-04-02" }),
  item("DOC-2", "2", { filename: "glucose.json", category: "general,laboratory", code: "LOINC|2345-7" }),
  item("DOC-3", "2"),
];

test.each<[Partial<Filter>, string[]]>([
  [{}, ["DOC-1", "DOC-2", "DOC-3"]],
  [{ words: " (RENALE)  echo" }, ["DOC-1"]],
  [{ words: "2345-7" }, ["DOC-2"]],
  [{ words: "doc-3" }, ["DOC-3"]],
  [{ words: "undefined" }, []],
  [{ hospital: "2" }, ["DOC-2", "DOC-3"]],
  [{ category: "laboratory" }, ["DOC-2"]],
  [{ year: "2019" }, ["DOC-1"]],
  [{ year: "2026", words: "glucose" }, ["DOC-2"]],
])("%j leaves %j", (filter, ids) => {
  const found = matching({ hospitalName: String }, ITEMS, { ...NO_FILTER, ...filter });
  expect(found.map(({ document }) => document.id)).toEqual(ids);
});
