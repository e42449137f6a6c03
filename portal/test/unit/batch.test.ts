/** A batch of files: their formats, their details, and what a failure costs. */

import { describe, expect, test, vi } from "vitest";
import { Batch, type Prepare } from "../../src/app/records/filing/Batch";
import { detailsOf, metadataOf, type Terms } from "../../src/app/records/filing/details";
import { inspect, typed } from "../../src/app/records/filing/inspect";
import { exactDate } from "../../src/app/records/parts/words";

const GLUCOSE = "LOINC|2345-7";
const TERMS: Terms = {
  categories: ["general", "laboratory", "imaging"],
  catalogue: [{ system: "LOINC", code: "2345-7", name: "Glucose", category: "laboratory" }],
};

test.each([
  ["a.DCM", "", "x", "application/dicom"],
  ["IM0001", "", `${"\0".repeat(128)}DICM\x02\0`, "application/dicom"],
  ["a.hl7", "application/octet-stream", "MSH|", "x-application/hl7-v2+er7"],
  ["a.cda", "application/x-cdf", "<a/>", "application/cda+xml"],
  ["a.json", "application/json", '{"resourceType":"Patient"}', "application/fhir+json"],
  ["a.json", "", "null", "application/json"],
  ["a.json", "application/json", "{", "application/octet-stream"],
  ["a.pdf", "application/pdf", "%PDF-", "application/pdf"],
  ["a", "", "x", "application/octet-stream"],
])("%s, which the browser calls %j, is typed by its name and content", (name, type, content, wanted) => {
  expect(typed({ name, type }, new TextEncoder().encode(content)).type).toBe(wanted);
});

test("a date keeps its exactness and its zone", () => {
  const dates = ["2019", "2019-04", "2019-04-02T08", "2019-04-02T23:30:10-05:00", "some time last spring"];
  expect(dates.map(exactDate)).toEqual(["2019", "Apr 2019", "2 Apr 2019 08", "2 Apr 2019 23:30 UTC-05:00", dates[4]]);
});

describe("details", () => {
  test("a type brings its category, unless the author chose one", () => {
    expect(detailsOf({}, TERMS)).toMatchObject({ category: "general", date: "" });
    expect(detailsOf({ code: GLUCOSE }, TERMS).category).toBe("laboratory");
    expect(detailsOf({ code: GLUCOSE, category: "imaging" }, TERMS).category).toBe("imaging");
  });

  test("a new version's type adds its category to the inherited ones, and never stands in for unseen ones", () => {
    const inherited = { details: { date: "2019" }, isRetracted: false };
    const protection = { category: "mental-health", restricted: true };
    expect(
      metadataOf("a", "text/plain", { code: GLUCOSE }, { ...TERMS, inherited: { ...inherited, protection } }),
    ).toMatchObject({
      category: "laboratory,mental-health",
      restricted: true,
      date: "2019",
    });
    expect(() => metadataOf("a", "text/plain", { code: GLUCOSE }, { ...TERMS, inherited })).toThrow(
      "Choose a category",
    );
  });

  test.each(["0019-04-02", "20190-04-02"])("the date %s is refused", (date) => {
    expect(() => metadataOf("a", "text/plain", { date }, TERMS)).toThrow("four digits");
  });
});

describe("a batch", () => {
  async function batchOf(...contents: string[]): Promise<Batch> {
    const batch = new Batch();
    const files = contents.map((content) => new File([content], content.slice(0, 1)));
    batch.add(files, (file) => inspect(file, "patient", 1));
    await vi.waitUntil(() => batch.entries.every(({ stage }) => stage !== "checking"));
    return batch;
  }

  function confirming(): { asked: number; change: <Value>(work: () => Promise<Value>) => Promise<Value> } {
    return {
      asked: 0,
      change(work) {
        this.asked++;
        return work();
      },
    };
  }

  const stages = ({ entries }: Batch): string[] => entries.map(({ stage }) => stage);

  test("goes on past a file that is too large, refused or lost, and retries only what is left, with its salt", async () => {
    const [batch, wallet] = [await batchOf("a", "b".repeat(2 ** 20 + 1), "c", "d", "e"), confirming()];
    const sent: [string, Uint8Array][] = [];
    const prepare: Prepare = ({ file, salt }) => {
      if (file.name === "c") throw new Error("Whose?");
      return () => (sent.push([file.name, salt]) === 2 ? Promise.reject(new Error("Lost")) : Promise.resolve("Stored"));
    };

    expect(await batch.send(wallet, prepare)).toBe(2);
    expect([stages(batch), wallet.asked]).toEqual([["stored", "unusable", "ready", "ready", "stored"], 1]);

    await batch.send(wallet, prepare);
    expect(sent.map(([name]) => name)).toEqual(["a", "d", "e", "d"]);
    expect(sent[3]).toEqual(sent[1]);

    await batch.send(wallet, prepare);
    expect(wallet.asked).toBe(2);
  });

  test("loses nothing if it is stopped, or not confirmed", async () => {
    const batch = await batchOf("a", "b");
    const stopping: Prepare = () => () => {
      batch.stop();
      return Promise.resolve("Stored");
    };

    await expect(batch.send({ change: () => Promise.reject(new Error("No")) }, stopping)).rejects.toThrow("No");
    expect([stages(batch), batch.progress]).toEqual([["ready", "ready"], undefined]);
    await batch.send(confirming(), stopping);
    expect(stages(batch)).toEqual(["stored", "ready"]);
  });
});
