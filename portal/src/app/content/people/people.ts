/** Whom a file names as its patient, for a check before it is filed. It mirrors `people_in` of the `clinical` crate. */

import { describePerson, tidyPerson, type Person } from "../../../client/person";
import { decodeXml, parseXml } from "../cda/xml";
import { Decoder } from "../dicom/Decoder";
import { decodeRecord } from "../encoding";
import { formatOf } from "../format";
import { cdaPeople } from "./cda";
import { fhirPeople } from "./fhir";
import { hl7People } from "./hl7";

const SNIFFED_BYTES = 1024;

async function dicomPerson(content: Uint8Array): Promise<Person> {
  const decoder = new Decoder();
  try {
    return (await decoder.open(content)).person;
  } finally {
    decoder.close();
  }
}

function parseJson(content: Uint8Array): unknown {
  if (!decodeRecord(content.subarray(0, SNIFFED_BYTES), ["utf-8"]).text.trimStart().startsWith("{")) return undefined;
  try {
    return JSON.parse(decodeRecord(content, []).text);
  } catch {
    return undefined;
  }
}

async function written(content: Uint8Array, contentType: string, patient: string): Promise<Person[]> {
  switch (formatOf(content)) {
    case "dicom":
      return [await dicomPerson(content)];
    case "hl7":
      return hl7People(content, contentType);
    case "cda":
      return cdaPeople(parseXml(decodeXml(content, contentType).text));
    case undefined:
      return fhirPeople(parseJson(content), patient);
    default:
      return [];
  }
}

/** Each once. It throws if the file is of a kind that names its patient, and cannot be read. */
export async function peopleIn(content: Uint8Array, contentType: string, patient: string): Promise<Person[]> {
  const people = (await written(content, contentType, patient)).map(tidyPerson).filter(describePerson);
  return [...new Map(people.map((person) => [JSON.stringify(person), person])).values()];
}
