/** Whom the page asks for facts, and what it believes of their answers. */

import { afterEach, describe, expect, test, vi } from "vitest";
import type { RecordReading } from "../../../src/app/chart/read/reader";
import { localWallet } from "../../../src/app/wallet/local";
import { fact } from "../../facts";
import { answer, grantFor, sample, World } from "./world";

const NOT_READ = "it holds documents, and was not read: ";
const INVALID = "it is altered, cut short, or in a form that this page does not know";

afterEach(() => {
  vi.unstubAllGlobals();
});

function outcome({ hospitals }: RecordReading): { shown: string[]; gaps: string[] } {
  return {
    shown: hospitals.flatMap(({ documents }) => documents.map(({ source }) => source.document_id)),
    gaps: hospitals.flatMap(({ gaps }) => gaps.map(({ document_id, reason }) => `${document_id} ${reason}`.trim())),
  };
}

function notShown(why: string): string {
  return `its facts failed their check, and are not shown: ${why}. Tell the hospital.`;
}

async function edited(edit: (text: string) => string): Promise<Response> {
  return new Response(edit(await (await answer([sample(1)])).text()));
}

describe("an answer", () => {
  test.each<[string, () => Promise<Response>]>([
    ["its answer does not match its signature", () => edited((text) => text.replace("Sample 1", "Sample 2"))],
    ["its answer does not match its signature", () => edited((text) => text.replace(/\n.*\n/, "\n"))],
    [
      "its answer does not match its signature",
      () => edited((text) => text.replace('"signature":"', '"signature":"!')),
    ],
    ["its answer ends before its signature", () => edited((text) => text.slice(0, -20))],
    ["its answer ends before its signature", () => edited((text) => `${text}${JSON.stringify(sample(2))}\n`)],
    ["its answer ends before its signature", () => edited(() => "")],
    ["its answer is in format 2, which is newer than this program", () => answer([], { format: 2 })],
    ["its answer has a line that names no document", () => answer([{}])],
    ["it is not signed by that hospital", () => answer([sample(1)], {}, localWallet("other"))],
    ["it is for another network", () => answer([sample(1)], { chain_id: "other" })],
    ["it is in another hospital's name", () => answer([sample(1)], { hospital_id: 2 })],
    ["it is about another patient", () => answer([sample(1)], { patient: "other" })],
    ["it is for another reader", () => answer([sample(1)], { reader: "other" })],
    ["it is for another part of the record", () => answer([], { after: "1" })],
  ])("that fails its check costs its hospital and no other: %s", async (why, given) => {
    const world = new World([sample(1), sample(2, 2)]);
    world.answers[1] = given;

    // Where the answer cannot be parsed, the parser's own words are the details.
    const isUnparsed = why.startsWith("its answer");
    const reading = await world.read();
    expect(outcome(reading).shown).toEqual(["DOC-2"]);
    expect(reading.hospitals[0]).toMatchObject({
      answers: [],
      gaps: [
        {
          reason: `${NOT_READ}its answer failed its check: ${isUnparsed ? INVALID : why}. Tell the hospital.`,
          details: isUnparsed ? why : undefined,
        },
      ],
    });
  });

  test.each<[string, () => Promise<Response>]>([
    [
      "Sample Hospital 1 could not be reached. Check your connection, and try again.",
      () => Promise.reject(new Error("down")),
    ],
    [
      "Sample Hospital 1 cannot answer now. Busy. Try again in a moment.",
      () => Promise.resolve(Response.json({ detail: "busy" }, { status: 503 })),
    ],
    [
      "its software is too old to give facts; open its documents one by one",
      () => Promise.resolve(new Response("", { status: 404 })),
    ],
  ])("that does not come costs its hospital and no other: %s", async (why, given) => {
    const world = new World([sample(1), sample(2, 2)]);
    world.answers[1] = given;

    const reading = await world.read();
    expect(outcome(reading)).toEqual({ shown: ["DOC-2"], gaps: [NOT_READ + why] });
    expect(reading.hospitals[0]?.answers).toEqual([]);
  });

  test("is followed to its end, and what came before a failure is kept", async () => {
    const world = new World([sample(1), sample(2)]);
    world.answers[1] = (after) =>
      after === "a b" ? answer([sample(2)], { after }) : answer([sample(1)], { next: "a b" });
    expect(outcome(await world.read())).toEqual({ shown: ["DOC-1", "DOC-2"], gaps: [] });

    const endless = new World([sample(1), sample(2)]);
    endless.answers[1] = (after) => answer(after ? [] : [sample(1)], { after, next: "1" });
    expect(outcome(await endless.read())).toEqual({
      shown: ["DOC-1"],
      gaps: [
        `${NOT_READ}only the start of its list came: its answer failed its check: its list does not end. Tell the hospital.`,
      ],
    });
  });

  test("that was given offline is shown, under a gap", async () => {
    const world = new World([sample(1)]);
    world.answers[1] = () => answer([sample(1)], { offline: true });
    expect(outcome(await world.read())).toEqual({
      shown: ["DOC-1"],
      gaps: [expect.stringContaining("it is cut off from the network")],
    });
  });

  test("is shown while another hospital's is still awaited", async () => {
    const world = new World([sample(1), sample(2, 2)]);
    world.answers[1] = () => new Promise(() => undefined);
    world.reader.update();

    await vi.waitUntil(() => outcome(world.reader.reading).shown.length > 0, { timeout: 30_000 });
    expect(world.reader.reading.hospitals.map(({ isLoading }) => isLoading)).toEqual([true, false]);
  });
});

describe("a document", () => {
  test.each([
    ["the hospital read version 1, and the newest is 2", sample(2)],
    ["what the hospital read is not what its author filed", { ...sample(2, 1, 2), content_hash: "other" }],
    ["what the hospital read is not what its author filed", { ...sample(2, 1, 2), metadata_hash: "other" }],
    [
      "the hospital and the network differ on whether the patient added it",
      { ...sample(2, 1, 2), source: { ...sample(2, 1, 2).source, by_patient: true } },
    ],
    ["the hospital gave it as another hospital's", sample(2, 2, 2)],
  ])("is a gap if %s", async (why, given) => {
    const world = new World([sample(1), sample(2, 1, 2)]);
    world.answers[1] = () => answer([sample(1), given]);
    expect(outcome(await world.read())).toEqual({ shown: ["DOC-1"], gaps: [`DOC-2 ${notShown(why)}`] });
  });

  test("is a gap if it is another patient's, another hospital's, or given twice", async () => {
    const world = new World([sample(1), sample(2, 2)]);
    world.answers[1] = () => answer([sample(1), sample(9), sample(2), sample(1)]);
    expect(outcome(await world.read())).toEqual({
      shown: ["DOC-1", "DOC-2"],
      gaps: [
        `DOC-9 ${notShown("the network does not have it in this patient's record")}`,
        `DOC-2 ${notShown("the network does not have it at this hospital")}`,
        `DOC-1 ${notShown("the hospital gave it a second time")}`,
      ],
    });
  });

  test("of the patient's is a gap if the hospital gives it as a clinician's", async () => {
    const world = new World([sample(1)]);
    world.heads = { "DOC-1": { by_patient: true } };
    expect(outcome(await world.read())).toEqual({
      shown: [],
      gaps: [expect.stringContaining("whether the patient added it")],
    });
  });

  test("with a fact of an unknown form costs only itself", async () => {
    const world = new World([sample(1), sample(2)]);
    world.answers[1] = () =>
      answer([sample(1), { ...sample(2), facts: [{ ...fact("allergies", "Latex"), state: "new" }] }]);
    expect((await world.read()).hospitals[0]?.documents).toMatchObject([
      { is_read: true, gaps: [] },
      { is_read: false, facts: [], gaps: [expect.stringContaining("does not know")] },
    ]);
  });

  test("that was written while the hospital answered is no gap", async () => {
    const world = new World([sample(1)]);
    world.answers[1] = () => answer((world.anchored = [sample(1, 1, 2), sample(2)]));
    expect(outcome(await world.read())).toEqual({ shown: ["DOC-1", "DOC-2"], gaps: [] });
  });

  test.each([
    ["patient", ["DOC-3 it was not read: the network has it at this hospital, which left it out. Tell the hospital."]],
    ["other", []],
  ] as const)("that is left out and not erased gives the %s the gaps %j", async (who, gaps) => {
    const world = new World([sample(1), sample(2), sample(3)], who);
    [world.erasedThrough, world.grants] = [1, [grantFor("hospital:1")]];
    world.answers[1] = () => answer([sample(2)]);
    expect(outcome(await world.read())).toEqual({ shown: ["DOC-2"], gaps });
  });
});

describe("a hospital", () => {
  test("that would refuse is a gap and is not asked, and one with only hidden documents is not named", async () => {
    const world = new World([sample(1), sample(2, 2), sample(3, 3)], "other");
    world.heads = { "DOC-2": { hidden: true }, "DOC-3": { hidden: true } };
    world.grants = [grantFor("hospital:2")];

    const reading = await world.read();
    expect(outcome(reading).gaps).toEqual([`${NOT_READ}you have no access there. Ask the patient for it.`]);
    expect([reading.hospitals.length, world.asked]).toEqual([1, []]);
  });

  test("is asked for a hidden document that is granted by name, but not for one that moved in after the grant", async () => {
    const world = new World([sample(1), sample(2, 2)], "other");
    world.heads = { "DOC-1": { moved_at_height: "6" }, "DOC-2": { hidden: true } };
    world.grants = [grantFor("hospital:1"), grantFor("document:DOC-2")];

    expect(outcome(await world.read())).toEqual({
      shown: ["DOC-2"],
      gaps: [`${NOT_READ}your access does not reach them. Ask the patient for it.`],
    });
    expect(world.asked).toEqual(["2"]);
  });

  test("at which everything is erased is neither asked nor a gap", async () => {
    const world = new World([sample(1)]);
    world.erasedThrough = 1;
    expect([(await world.read()).hospitals, world.asked]).toEqual([[], []]);
  });

  test("is asked again only after a change there, and its facts go with the grant", async () => {
    const world = new World([sample(1), sample(2, 2)], "other");
    world.grants = [grantFor("hospital:1"), grantFor("hospital:2")];
    const { hospitals } = await world.read();
    expect((await world.read("refresh")).hospitals).toBe(hospitals);

    world.anchored = [sample(1), sample(2, 2, 2)];
    await world.read();
    expect(world.asked.toSorted()).toEqual(["1", "2", "2"]);

    world.grants.shift();
    expect(outcome(await world.read()).shown).toEqual(["DOC-2"]);
    expect(world.asked).toHaveLength(3);
  });

  test("that failed is asked again only at the reader's wish", async () => {
    const world = new World([sample(1)]);
    world.answers[1] = () => Promise.reject(new Error("down"));
    await world.read();
    world.answers = {};

    expect(outcome(await world.read()).shown).toEqual([]);
    expect(outcome(await world.read("refresh"))).toEqual({ shown: ["DOC-1"], gaps: [] });
  });
});
