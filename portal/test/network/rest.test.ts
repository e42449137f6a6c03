import { fromJson, getOption, hasOption, ScalarType, type DescMethod, type JsonValue } from "@bufbuild/protobuf";
import { toUtf8 } from "@cosmjs/encoding";
import { beforeAll, expect, test } from "vitest";
import { descriptors } from "../../src/client";
import { http } from "../../src/generated/google/api/annotations_pb";
import {
  doctor,
  grant,
  hospital,
  hospitalClient,
  newPatient,
  present,
  restJson,
  SCOPE,
  send,
  testnet,
  TOMORROW,
} from "./testnet";

const services = [...descriptors].filter((type) => type.kind === "service");
const methods = services.flatMap((service) => service.methods).filter((method) => hasOption(method, http));
const operator = present(testnet.accounts.operator1, "operator1").address;

let patient: string;
let documentId: string;
let contentHash: string;
let txHash: string;

beforeAll(async () => {
  const account = await newPatient("direct");
  patient = account.address;
  txHash = (await send(account, [grant(account)])).transactionHash;
  const draft = { content: toUtf8("note"), mode: "bytes", metadata: { contentType: "text/plain" } } as const;
  ({ documentId, contentHash } = await (await hospitalClient(doctor)).create(patient, draft));
});

/** Something that exists, where the name says what. Any other number is 1, and any other text an address. */
function parameter(method: DescMethod, name: string): string {
  const known: Record<string, string> = {
    doctor: doctor.address,
    "Doctor.address": doctor.address,
    document_id: documentId,
    "Document.id": documentId,
    hash: txHash,
    height: "0",
    operator,
    scope: SCOPE,
  };
  const field = present(
    method.input.fields.find((field) => field.name === name),
    `the field ${name}`,
  );
  const isText = field.scalar === ScalarType.STRING;
  return known[`${method.name}.${name}`] ?? known[name] ?? (isText ? patient : "1");
}

test("every query has a REST route, except the batch", () => {
  const queries = services.filter(({ name }) => name === "Query").flatMap((service) => service.methods);
  expect(queries).not.toHaveLength(0);
  expect(queries.filter((method) => !methods.includes(method)).map(({ name }) => name)).toEqual(["AuthorizeBatch"]);
});

test.each(methods.map((method) => [`${method.parent.typeName}/${method.name}`, method] as const))(
  "%s is served",
  async (_, method) => {
    const { get, post } = getOption(method, http);
    const route = (get || post).replace(/\{(\w+)\}/g, (_, name: string) => parameter(method, name));
    const response = await fetch(testnet.rest + route, get ? {} : { method: "POST", body: "{}" });
    const body = (await response.json()) as JsonValue;
    expect([200, 400, 404], `${route} answered ${JSON.stringify(body)}`).toContain(response.status);
    if (response.ok) expect(() => fromJson(method.output, body, { registry: descriptors })).not.toThrow();
    else expect(body).toMatchObject({ code: response.status === 400 ? 3 : 5 });
  },
);

test("queries answer with what was written", async () => {
  const hospital_id = String(hospital.id);
  const decide = `requester=${doctor.address}&hospital_id=${hospital_id}&action=ACTION_READ&document_id=${documentId}`;
  const expected = {
    "node/v1/status": { chain_id: testnet.chain_id },
    [`hospital/v1/hospitals/${hospital_id}`]: { hospital: { endpoint: hospital.url, status: "STATUS_ACTIVE" } },
    [`doctor/v1/doctors/${doctor.address}`]: { doctor: { address: doctor.address, hospital_id } },
    [`gov/v1/validators/${operator}`]: { validator: { operator } },
    [`patient/v1/patients/${patient}`]: { patient: { address: patient, controller: patient } },
    [`access/v1/patients/${patient}/grants`]: {
      grants: [{ doctor: doctor.address, scope: SCOPE, rights: 7, expires_at: String(TOMORROW) }],
    },
    [`document/v1/documents/${documentId}/versions/1`]: { version: { patient, content_hash: contentHash } },
    [`authorize/v1/authorize?${decide}`]: { decision: "DECISION_ALLOWED", patient },
  };
  for (const [route, answer] of Object.entries(expected)) {
    expect(await restJson(`/medchain/${route}`), route).toMatchObject(answer);
  }
});

test("a list is read page by page", async () => {
  const route = `/medchain/patient/v1/patients/${patient}/history?pagination.limit=1`;
  const first = (await restJson(route)) as { pagination: { next_key: string } };
  expect(first).toMatchObject({ entries: [{ change: "CHANGE_REGISTERED" }] });
  const second = await restJson(`${route}&pagination.key=${encodeURIComponent(first.pagination.next_key)}`);
  expect(second).toMatchObject({ entries: [{ change: "CHANGE_ACCESS_GRANTED" }] });
});
