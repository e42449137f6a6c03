/** Whom a FHIR resource or bundle names as its patient. */

import type { PatientNumber } from "../../../client/identity";
import type { Person, PersonName } from "../../../client/person";
import { join } from "../../../client/words";

const MAX_DEPTH = 32;

interface Resource {
  body: unknown;
  fullUrl: string;
}

function at(parent: unknown, name: string): unknown {
  return typeof parent === "object" && parent !== null ? (parent as Record<string, unknown>)[name] : undefined;
}

function each(parent: unknown, name: string): unknown[] {
  return [at(parent, name) ?? []].flat();
}

function text(parent: unknown, name: string): string {
  const texts = each(parent, name).filter((value) => typeof value === "string" || typeof value === "number");
  return join(texts.map(String), " ");
}

function resourcesIn(body: unknown, fullUrl = "", depth = 0): Resource[] {
  const contained = each(body, "contained").map((inner) => ({ body: inner, fullUrl: `#${text(inner, "id")}` }));
  const entries = text(body, "resourceType") === "Bundle" && depth < MAX_DEPTH ? each(body, "entry") : [];
  const inner = entries.flatMap((entry) => resourcesIn(at(entry, "resource"), text(entry, "fullUrl"), depth + 1));
  return [{ body, fullUrl }, ...contained, ...inner];
}

function numberOf(identifier: unknown): PatientNumber {
  return { system: text(identifier, "system"), value: text(identifier, "value") };
}

function nameOf(name: unknown): PersonName {
  const [given, family] = [text(name, "given"), text(name, "family")];
  return { given, family: given || family ? family : text(name, "text") };
}

function personOf({ body }: Resource): Person {
  const born = text(body, "birthDate");
  return {
    names: each(body, "name").map(nameOf),
    born: /^\d{4}(-\d\d){0,2}(T|$)/.test(born) ? born : "",
    ids: each(body, "identifier").map(numberOf),
  };
}

/** Where there is no `Patient`, a subject may still give a number. Its `display` is free text, and no name. */
function identifiedSubject(resources: Resource[]): Person {
  const subjects = resources.flatMap(({ body }) => [at(body, "subject"), at(body, "patient")]);
  return { names: [], born: "", ids: subjects.filter(Boolean).map((one) => numberOf(at(one, "identifier"))) };
}

/** Of several, the one that has the record's address, or else the one subject of the compositions. */
function ownAmong(patients: Resource[], compositions: Resource[], address: string): Resource | undefined {
  const hasAddress = ({ body }: Resource): boolean =>
    text(body, "id") === address || each(body, "identifier").some((id) => text(id, "value") === address);

  const references = new Set(compositions.map(({ body }) => text(at(body, "subject"), "reference")));
  const subjects = patients.filter(
    ({ body, fullUrl }) => (fullUrl && references.has(fullUrl)) || references.has(`Patient/${text(body, "id")}`),
  );
  return patients.find(hasAddress) ?? (subjects.length === 1 ? subjects[0] : undefined);
}

export function fhirPeople(root: unknown, address: string): Person[] {
  if (!text(root, "resourceType")) return [];
  const resources = resourcesIn(root);
  const ofKind = (kind: string): Resource[] => resources.filter(({ body }) => text(body, "resourceType") === kind);

  const patients = ofKind("Patient");
  if (patients.length === 0) return [identifiedSubject(resources)];
  const own = ownAmong(patients, ofKind("Composition"), address);
  return (own ? [own] : patients).map(personOf);
}
