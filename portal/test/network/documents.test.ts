import { toUtf8 } from "@cosmjs/encoding";
import { expect, test } from "vitest";
import { matchesAnchor, message, randomSalt, realAccess, type Draft } from "../../src/client";
import { MsgRevokeAccessSchema } from "../../src/generated/medchain/access/v1/access_pb";
import { QueryHistoryResponseSchema } from "../../src/generated/medchain/document/v1/document_pb";
import { AWKWARD } from "../samples";
import { doctor, grant, hospital, hospitalClient, newPatient, present, rest, SCOPE, send } from "./testnet";

test("a document is written, updated, read, listed and logged, until access is revoked", async () => {
  const patient = await newPatient("direct");
  await send(patient, [grant(patient)]);
  const [asDoctor, asPatient] = [await hospitalClient(doctor), await hospitalClient(patient)];
  const first: Draft = {
    content: toUtf8('\ufeff{ "value": 1.50, "resourceType": "Observation", "note": "\\u00e9 & 😂" }\n'),
    mode: "json",
    metadata: { contentType: "application/json", title: AWKWARD },
    salt: randomSalt(),
  };
  const second: Draft = { content: randomSalt(), mode: "bytes", metadata: { contentType: "application/octet-stream" } };

  const written = await asDoctor.create(patient.address, first);
  const id = written.documentId;
  expect(written).toMatchObject({ version: 1n, created: true, receipt: { patient: patient.address } });
  expect(await asDoctor.create(patient.address, first)).toMatchObject({ documentId: id, created: false });
  expect(await asDoctor.update(id, 2, second)).toMatchObject({ documentId: id, version: 2n });

  const { versions } = await rest(QueryHistoryResponseSchema, `/medchain/document/v1/documents/${id}/versions`);
  const reads = [await asPatient.read(id, 1), await asDoctor.read(id)];
  expect(reads).toMatchObject([
    { version: 1n, content: first.content, metadata: first.metadata },
    { version: 2n, content: second.content, metadata: second.metadata },
  ]);
  for (const [index, read] of reads.entries()) {
    const anchor = present(versions[index], "the anchor");
    expect(matchesAnchor(read, anchor)).toBe(true);
    expect(matchesAnchor({ ...read, content: read.content.slice(0, -2) }, anchor)).toBe(false);
    expect(matchesAnchor({ ...read, metadataBytes: toUtf8("{}") }, anchor)).toBe(false);
  }

  expect((await asDoctor.list(patient.address)).items).toMatchObject([{ documentId: id, version: 2n }]);
  const page = await asPatient.history(id, { limit: 1 });
  expect(page.items).toMatchObject([{ version: 1n, metadata: first.metadata }]);
  expect((await asPatient.history(id, { after: page.next })).items).toMatchObject([{ version: 2n }]);

  await send(patient, [
    message(MsgRevokeAccessSchema, { patient: patient.address, doctor: doctor.address, scope: SCOPE }),
  ]);
  await expect(asDoctor.read(id)).rejects.toMatchObject({ status: 403, code: "forbidden" });
  const { items } = await asPatient.accessLog(patient.address);
  const doctorsReads = items.filter(
    ({ actor, operation }) => actor === doctor.address && operation === "READ_DOCUMENT",
  );
  expect(doctorsReads.map(({ outcome }) => outcome)).toEqual(["allowed", "forbidden"]);
});

test("many documents, or their facts, come in one request and are one entry in the log", async () => {
  const patient = await newPatient("direct");
  await send(patient, [grant(patient)]);
  const asDoctor = await hospitalClient(doctor);
  const ids: string[] = [];
  for (const text of ["two\nlines\n", AWKWARD]) {
    const draft: Draft = { content: toUtf8(text), mode: "bytes", metadata: { contentType: "text/plain" } };
    ids.push((await asDoctor.create(patient.address, draft)).documentId);
  }

  const { parts, next } = await asDoctor.readMany(patient.address);
  expect([parts.length, next]).toEqual([2, undefined]);
  for (const { item, document } of parts) {
    const { versions } = await rest(
      QueryHistoryResponseSchema,
      `/medchain/document/v1/documents/${item.documentId}/versions`,
    );
    expect(matchesAnchor(present(document, "the content"), present(versions[0], "the anchor"))).toBe(true);
  }

  const { heading, documents } = await asDoctor.facts(patient.address);
  expect(documents.map(({ source }) => source.document_id).sort()).toEqual(ids.toSorted());
  expect(heading).toMatchObject({ reader: doctor.address, after: null, next: null });

  const { items } = await (await hospitalClient(patient)).accessLog(patient.address);
  const versions = ids.map((documentId) => ({ documentId, version: 1 }));
  expect(items.map(realAccess).filter((access) => access.versions)).toEqual([
    { role: "doctor", operation: "READ_DOCUMENTS", versions },
    { role: "doctor", operation: "READ_FACTS", versions },
  ]);
});

test("a page on another origin may send the signed headers and read the answer's", async () => {
  const [url, Origin] = [`${hospital.url}/v1/documents/DOC-1`, "https://portal.example"];
  const asks = { "Access-Control-Request-Method": "PUT", "Access-Control-Request-Headers": "x-medchain-payload" };
  const preflight = await fetch(url, { method: "OPTIONS", headers: { Origin, ...asks } });
  expect(preflight.ok).toBe(true);
  expect(preflight.headers.get("access-control-allow-methods")).toMatch(/\*|PUT/);
  expect(preflight.headers.get("access-control-allow-headers")).toMatch(/\*|x-medchain-payload/);
  const answer = await fetch(url, { headers: { Origin } });
  expect(answer.headers.get("access-control-expose-headers")).toMatch(/\*|x-medchain-salt/);
});
