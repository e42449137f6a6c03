/** Unmodified `@medplum/core` and `fhir-kit-client`, through `medchain proxy`. */

import { MedplumClient } from "@medplum/core";
import type { Binary, Bundle, DocumentReference } from "@medplum/fhirtypes";
import { CapabilityTool, Client, type FhirResource } from "fhir-kit-client";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startProxy, type Proxy } from "./fhir-proxy";
import { grant, newPatient, present, send } from "./testnet";

const resourceType = "DocumentReference";
const SYSTEM = "urn:example:documents";
const FORM = "application/x-www-form-urlencoded";
const BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

let proxy: Proxy;
beforeAll(async () => {
  proxy = await startProxy();
});
afterAll(() => proxy.stop());

async function newSubject(): Promise<string> {
  const patient = await newPatient("direct");
  await send(patient, [grant(patient)]);
  return `Patient/${patient.address}`;
}

function note(subject: string, name: string, date: string): DocumentReference {
  return {
    resourceType,
    status: "current",
    docStatus: "preliminary",
    identifier: [{ system: SYSTEM, value: name }],
    type: { coding: [{ system: "http://loinc.org", code: "34117-2" }] },
    subject: { reference: subject },
    date,
    description: name,
    content: [{ attachment: { contentType: "text/plain", data: btoa(name) } }],
  };
}

/** A scan with its Binary, and a note with its data inline. */
function transaction(subject: string): Bundle {
  const [url, contentType] = [`urn:uuid:${crypto.randomUUID()}`, "application/octet-stream"];
  const scan = { ...note(subject, "scan", "2026-03-01T10:00:00Z"), content: [{ attachment: { contentType, url } }] };
  const binary: Binary = { resourceType: "Binary", contentType, data: BYTES.toString("base64") };
  return {
    resourceType: "Bundle",
    type: "transaction",
    entry: [
      { resource: scan, request: { method: "POST", url: resourceType } },
      { resource: binary, request: { method: "POST", url: "Binary" }, fullUrl: url },
      { resource: note(subject, "letter", "2026-01-01T10:00:00Z"), request: { method: "POST", url: resourceType } },
    ],
  };
}

function documents(bundle: object): DocumentReference[] {
  return ((bundle as Bundle<DocumentReference>).entry ?? []).map(({ resource }) => present(resource, "a resource"));
}

function names(found: DocumentReference[]): unknown[] {
  return found.map(({ description }) => description);
}

function link(found: DocumentReference | undefined): string {
  return present(found?.content[0]?.attachment.url, "the attachment's url");
}

const THREE_CREATED = { entry: Array(3).fill({ response: { status: "201 Created" } }) as unknown };

test.concurrent("@medplum/core writes, reads, searches and downloads", async () => {
  const patient = await newSubject();
  const medplum = new MedplumClient({ baseUrl: new URL("/", proxy.url).href, fhirUrlPath: "fhir" });
  medplum.setAccessToken(proxy.token);
  expect(await medplum.get(medplum.fhirUrl("metadata"))).toMatchObject({ fhirVersion: "4.0.1" });

  const first = await medplum.createResource(note(patient, "note", "2026-02-01T10:00:00Z"));
  const again = note(patient, "note", "2026-02-02T10:00:00Z");
  expect(await medplum.createResourceIfNoneExist(again, `identifier=${SYSTEM}|note`)).toEqual(first);

  const read = await medplum.readResource(resourceType, first.id, { cache: "no-cache" });
  expect(read).toEqual(first);
  const second = await medplum.updateResource({ ...read, docStatus: "final" });
  expect(second).toMatchObject({ docStatus: "final", meta: { versionId: "2" }, identifier: first.identifier });
  expect(await (await medplum.download(link(second))).text()).toBe("note");
  await expect(medplum.updateResource({ ...read, docStatus: "amended" })).rejects.toMatchObject({
    outcome: { issue: [{ code: "conflict" }] },
  });
  expect(documents(await medplum.readHistory(resourceType, first.id))).toEqual([second, first]);
  expect(await medplum.readVersion(resourceType, first.id, "1")).toEqual(first);

  expect(await medplum.executeBatch(transaction(patient))).toMatchObject(THREE_CREATED);
  const scan = await medplum.searchOne(resourceType, { patient, identifier: `${SYSTEM}|scan` });
  expect(Buffer.from(await (await medplum.download(link(scan))).arrayBuffer())).toEqual(BYTES);

  const later = { patient, date: "gt2026-01-01T10:00:00Z" };
  expect(names(await medplum.searchResources(resourceType, later))).toEqual(["note", "scan"]);
  const form = new URLSearchParams(later).toString();
  const posted = (await medplum.post(medplum.fhirUrl(resourceType, "_search"), form, FORM)) as Bundle;
  expect(names(documents(posted))).toEqual(["note", "scan"]);
  const pages = [];
  for await (const page of medplum.searchResourcePages(resourceType, { patient, _sort: "-date", _count: 2 })) {
    pages.push(names(page));
  }
  expect(pages).toEqual([["scan", "note"], ["letter"]]);
});

test.concurrent("fhir-kit-client writes, reads, searches and downloads", async () => {
  const patient = await newSubject();
  const client = new Client({ baseUrl: proxy.url, bearerToken: proxy.token });
  const capabilities = new CapabilityTool(await client.capabilityStatement());
  expect(capabilities.serverCan("transaction")).toBe(true);
  expect(capabilities.resourceCan(resourceType, "history-instance")).toBe(true);
  expect(capabilities.resourceSearch(resourceType, "identifier")).toBe(true);

  const first = await client.create({ resourceType, body: { ...note(patient, "note", "2026-02-01T10:00:00Z") } });
  const id = first.id as string;
  const found = await client.create({
    resourceType,
    body: { ...note(patient, "note", "2026-02-02T10:00:00Z") },
    options: { headers: { "If-None-Exist": `identifier=${SYSTEM}|note` } },
  });
  expect([found, Client.httpFor(found).response?.status]).toEqual([first, 200]);

  const read = await client.read({ resourceType, id });
  expect(read).toEqual(first);
  const second = await client.update({ resourceType, id, body: { ...read, docStatus: "final" } });
  expect(second).toMatchObject({ docStatus: "final", meta: { versionId: "2" }, identifier: first.identifier });
  await expect(client.update({ resourceType, id, body: { ...read, docStatus: "amended" } })).rejects.toMatchObject({
    response: { status: 412 },
  });
  expect(documents(await client.history({ resourceType, id }))).toEqual([second, first]);
  expect(await client.vread({ resourceType, id, version: "1" })).toEqual(first);

  expect(await client.transaction({ body: { ...transaction(patient) } })).toMatchObject(THREE_CREATED);
  const [scan] = documents(await client.search({ resourceType, searchParams: { patient, identifier: "scan" } }));
  expect(await client.resolve({ reference: link(scan) })).toMatchObject({ data: BYTES.toString("base64") });

  for (const postSearch of [false, true]) {
    const searchParams = { patient, _sort: "-date", _count: 2, date: ["ge2026-01-01T10:00:00Z", "lt2027"] };
    const pages = [];
    let page: FhirResource | undefined = await client.search({ resourceType, searchParams, options: { postSearch } });
    while (page) {
      pages.push(names(documents(page)));
      page = await client.nextPage({ bundle: page as Parameters<Client["nextPage"]>[0]["bundle"] });
    }
    expect(pages).toEqual([["scan", "note"], ["letter"]]);
  }
});
