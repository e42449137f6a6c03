/** Whom a file names, and when that needs the doctor's word. C-CDA and DICOM need a browser, and are tested there. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { expect, test } from "vitest";
import { peopleIn } from "../../../src/app/content/people/people";
import type { Answer } from "../../../src/app/identity/reader";
import { concernOf } from "../../../src/app/records/filing/concern";
import { describePerson, type Person } from "../../../src/client/person";

const identity = {
  given: "Sample",
  family: "Example",
  born: "1961-03-09",
  sex: "",
  ids: [{ system: "mrn", value: "1" }],
};
const PROVED: Answer = { hospital: "1", state: "proved", identity };

function read(content: string | object): Promise<Person[]> {
  return peopleIn(utf8ToBytes(typeof content === "string" ? content : JSON.stringify(content)), "", "the-address");
}

function patient(id: string, given: string, more: object = {}): object {
  return { resourceType: "Patient", id, name: [{ given: [given], family: "Example" }], ...more };
}

function bundle(...resources: object[]): object {
  return { resourceType: "Bundle", entry: resources.map((resource) => ({ resource })) };
}

test("PID gives every name, and a number under each name of its authority", async () => {
  const pid = String.raw`PID|1||A\T\1^^^LOCAL&2.999.1&ISO~9||Example&van^Sample^Ann~""||196103090410+0100||Specimen`;
  expect(await read(`MSH|^~\\&|A\r${pid}\rMSH|^~\\&|A\r${pid}\r`)).toEqual([
    {
      names: [
        { given: "Sample Ann", family: "Example" },
        { given: "", family: "Specimen" },
      ],
      born: "1961-03-09",
      ids: ["LOCAL", "2.999.1"].map((system) => ({ system, value: "A&1" })),
    },
  ]);
});

test.each<[string, string | object, string[]]>([
  ["a patient", patient("a", "Sample", { birthDate: "1961" }), ["Sample Example, born 1961"]],
  ["a contained one", { resourceType: "Observation", contained: [patient("a", "Test")] }, ["Test Example"]],
  ["a subject's number", { resourceType: "Condition", subject: { identifier: identity.ids[0] } }, ["number 1"]],
  ["a subject's display", { resourceType: "Condition", subject: { display: "Bed 4" } }, []],
  ["several", bundle(patient("a", "Sample"), patient("b", "Test")), ["Sample Example", "Test Example"]],
  ["several, one by address", bundle(patient("a", "Test"), patient("the-address", "Sample")), ["Sample Example"]],
  [
    "several, one the subject",
    bundle(
      { resourceType: "Composition", subject: { reference: "Patient/b" } },
      patient("a", "Test"),
      patient("b", "Sample"),
    ),
    ["Sample Example"],
  ],
  ["members of the wrong type", { resourceType: "Patient", name: [null, 3, { given: {} }], identifier: "x" }, []],
  ["broken JSON", "{ no", []],
  ["a letter", "Dear colleague", []],
])("FHIR with %s", async (_, content, named) => {
  expect((await read(content)).map(describePerson)).toEqual(named);
});

test("a file needs a second look if it differs, or if the patient's identity could not be had", () => {
  const kind = (person: Partial<Person> | undefined, answers: Answer[], hospital = "1"): string | undefined => {
    const people = person ? [{ names: [], born: "", ids: [], ...person }] : [];
    return concernOf({ people }, hospital, { isChecked: true, isWithheld: false, answers })?.kind;
  };
  const stranger = { names: [{ given: "Test", family: "Specimen" }] };
  const misnumbered = { ids: [{ system: "mrn", value: "2" }] };

  expect(kind({ names: [identity] }, [PROVED])).toBeUndefined();
  expect(kind(stranger, [PROVED])).toBe("another");
  expect(kind(misnumbered, [PROVED])).toBe("doubtful");
  expect([kind(stranger, [PROVED], "2"), kind(misnumbered, [PROVED], "2")]).toEqual(["doubtful", undefined]);
  expect(kind(stranger, [{ hospital: "1", state: "unavailable", why: "" }])).toBe("not compared");
  expect([kind(stranger, []), kind(undefined, [PROVED])]).toEqual([undefined, undefined]);
});
