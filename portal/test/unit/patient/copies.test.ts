/** Which hospitals a patient is told hold their record. */

import { afterEach, expect, test, vi } from "vitest";
import { Chain } from "../../../src/app/net/chain";
import { holdingsOf, loadHoldings, type Holding, type Told, type Trail } from "../../../src/app/patient/state/copies";

/** Records each step as the chain does. */
class Story implements Trail {
  documents: Trail["documents"] = [];
  versions: Trail["versions"] = [];
  history: Trail["history"] = [];
  private readonly told = new Map<string, Told>();

  write(id: string, hospital_id: string): this {
    if (!this.documents.some((document) => document.id === id))
      this.documents.push({ id, hospital_id, moved_from: "0" });
    this.versions.push({ document_id: id, hospital_id, record_index: String(this.versions.length + 1) });
    return this;
  }

  move(ids: string[], to: string): this {
    this.documents = this.documents.map((document) =>
      ids.includes(document.id) ? { ...document, hospital_id: to, moved_from: document.hospital_id } : document,
    );
    this.history.push({ change: "CHANGE_CUSTODY_MOVED", hospital_id: to, detail: String(ids.length) });
    return this;
  }

  enrol(hospital_id: string): this {
    this.told.set(hospital_id, { erased_through: "0", ...this.told.get(hospital_id), identity_hash: "ab" });
    this.history.push({ change: "CHANGE_ENROLLED", hospital_id, detail: "ab" });
    return this;
  }

  erase(hospital_id: string): this {
    this.told.set(hospital_id, { erased_through: String(this.versions.length) });
    this.history.push({ change: "CHANGE_ERASED", hospital_id, detail: "" });
    return this;
  }

  copies(): Holding[] {
    return holdingsOf(this, this.told);
  }
}

const serves = (hospital: string, documents: number): Holding => ({
  hospital,
  documents,
  hasFormerCopy: false,
  hasIdentity: false,
});
const former = (hospital: string, documents = 0): Holding => ({ ...serves(hospital, documents), hasFormerCopy: true });
const movedToSecond = (): Story => new Story().write("A", "1").move(["A"], "2");

afterEach(() => {
  vi.unstubAllGlobals();
});

test("documents are counted, not versions, and hospitals come in the order of their IDs", () => {
  expect(new Story().copies()).toEqual([]);
  const story = new Story().write("A", "10").write("B", "2").write("B", "2").write("C", "2");
  expect(story.copies()).toEqual([serves("2", 2), serves("10", 1)]);
});

test("the hospital where a document was written keeps a copy after a move", () => {
  expect(movedToSecond().copies()).toEqual([former("1"), serves("2", 1)]);
});

test("an erasure at the new hospital leaves the first one's copy", () => {
  expect(movedToSecond().erase("2").copies()).toEqual([former("1")]);
});

test("an erasure at the first hospital leaves the new one's documents", () => {
  expect(movedToSecond().erase("1").copies()).toEqual([serves("2", 1)]);
});

test("nothing is left after an erasure at both", () => {
  expect(movedToSecond().erase("2").erase("1").copies()).toEqual([]);
});

test("a hospital that a document only passed through keeps a copy, until an erasure there", () => {
  const story = movedToSecond().move(["A"], "3");
  expect(story.copies()).toEqual([former("1"), former("2"), serves("3", 1)]);
  expect(story.erase("2").copies()).toEqual([former("1"), serves("3", 1)]);
});

test("a document that moved back is served by the first hospital, and the second keeps a copy", () => {
  expect(movedToSecond().move(["A"], "1").copies()).toEqual([serves("1", 1), former("2")]);
});

test("only what is written after an erasure counts", () => {
  expect(new Story().write("A", "1").erase("1").write("B", "1").copies()).toEqual([serves("1", 1)]);
  expect(movedToSecond().erase("2").write("B", "2").copies()).toEqual([former("1"), serves("2", 1)]);
});

test("a hospital can serve some documents and keep a copy of others", () => {
  const story = new Story().write("A", "1").write("B", "1").write("C", "1").move(["A", "B"], "2").move(["A"], "3");
  expect(story.copies()).toEqual([former("1", 1), former("2", 1), serves("3", 1)]);
});

test("a hospital that has only the identity is named, until an erasure there", () => {
  const story = new Story().write("A", "1").enrol("2");
  expect(story.copies()).toEqual([serves("1", 1), { ...serves("2", 0), hasIdentity: true }]);
  expect(story.erase("2").copies()).toEqual([serves("1", 1)]);
});

test.each(["/record", "/history", "/documents", "/privacy/"])("no list is given if %s fails", async (failing) => {
  const { documents, versions, history } = movedToSecond();
  const everyAnswer = {
    documents: documents.map((document) => ({ document })),
    versions,
    entries: history,
    instructions: { erased_through: "0" },
  };
  vi.stubGlobal("fetch", (url: string) =>
    Promise.resolve(url.includes(failing) ? new Response(null, { status: 503 }) : Response.json(everyAnswer)),
  );
  await expect(loadHoldings(new Chain("test", "http://chain.invalid"), "patient")).rejects.toThrow("cannot answer now");
});
