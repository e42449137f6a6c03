/** Who a patient is, as one hospital has enrolled them. The chain has only its salted hash. */

import { isSaltedText } from "./digest";
import { isCount, isText, listOf, objectOf } from "./shape";
import { steers } from "./words";

const FORMAT = 1;

/** A number that some authority has given the patient. */
export interface PatientNumber {
  system: string;
  value: string;
}

/** An empty text is one that was not given. */
export interface Identity {
  given: string;
  family: string;
  /** A year, a month or a day, in ISO 8601. */
  born: string;
  sex: string;
  ids: PatientNumber[];
}

/** Who one hospital says that the patient is. */
export interface Enrolment extends Identity {
  hospital_id: number;
}

/** An identity as it was signed, which is how a hospital gives it out. */
export interface SignedIdentity {
  salt: string;
  /** The identity's JSON. */
  body: string;
}

/** What a patient can be found by. There is no partial match. */
export type Search = PatientNumber | { family: string; born: string };

/** One patient in the answer to a search. The texts are empty where their notice could not be sent. */
export interface Found extends Enrolment {
  patient: string;
}

export const isPatientNumber = objectOf<PatientNumber>({ system: isText, value: isText });
export const isSignedIdentity = objectOf<SignedIdentity>({ salt: isText, body: isText });

const MEMBERS = { given: isText, family: isText, born: isText, sex: isText, ids: listOf(isPatientNumber) };
const isStored = objectOf<Identity & { format: number }>({ ...MEMBERS, format: isCount });
export const isFound = objectOf<Found>({ ...MEMBERS, hospital_id: isCount, patient: isText });

function parseJson(text: string): object | undefined {
  try {
    return JSON.parse(text) as object;
  } catch {
    return undefined;
  }
}

/** It refuses a member that it would drop, since that could change whom the rest means. */
export function parseIdentity(body: string): Identity {
  const stored = { given: "", family: "", born: "", sex: "", ids: [], ...parseJson(body) } as unknown;
  const unknownForm = new Error("the identity is in a form that this program does not know");
  if (!isStored(stored)) throw unknownForm;

  const { format, given, family, born, sex, ids, ...unknown } = stored;
  const texts = [given, family, born, sex, ...ids.flatMap(({ system, value }) => [system, value])];
  if (format !== FORMAT || Object.keys(unknown).length > 0 || texts.some(steers)) throw unknownForm;
  return { given, family, born, sex, ids };
}

/** Throws unless it has the hash that the chain holds. */
export function openIdentity({ salt, body }: SignedIdentity, identityHash: string): Identity {
  if (!isSaltedText(salt, body, identityHash))
    throw new Error("the identity is not the one whose hash the chain holds");
  return parseIdentity(body);
}

export function fullName({ given, family }: Pick<Identity, "given" | "family">): string {
  return `${given} ${family}`.trim();
}
