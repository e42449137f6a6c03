/** Amino JSON, as the chain rebuilds it from a transaction's protobuf. CosmJS sorts the keys and escapes. */

import {
  create,
  fromBinary,
  fromJson,
  isMessage,
  ScalarType,
  toJson,
  type DescField,
  type DescMessage,
  type JsonObject,
  type JsonValue,
  type Message,
  type MessageInitShape,
} from "@bufbuild/protobuf";
import { isReflectMessage, reflect } from "@bufbuild/protobuf/reflect";
import { AnySchema, TimestampSchema } from "@bufbuild/protobuf/wkt";
import { fromBase64, toBase64 } from "@cosmjs/encoding";
import type { AminoConverter, AminoConverters } from "@cosmjs/stargate";
import { aminoName, descriptors, transactionMessages, typeUrl } from "./descriptors";
import { pack } from "./registry";

const LONGS = [ScalarType.INT64, ScalarType.UINT64, ScalarType.SINT64, ScalarType.FIXED64, ScalarType.SFIXED64];

function unsupported(what: string): never {
  throw new Error(`${what} has no amino JSON form`);
}

function writeMessage(schema: DescMessage, message: Message): JsonValue {
  if (isMessage(message, AnySchema)) {
    const inner = descriptors.getMessage(message.typeUrl.slice(1)) ?? unsupported(message.typeUrl);
    const type = aminoName(inner) ?? unsupported(message.typeUrl);
    return { type, value: writeMessage(inner, fromBinary(inner, message.value)) };
  }
  if (isMessage(message, TimestampSchema)) {
    // Protobuf JSON pads the fraction to 3, 6 or 9 digits. Amino does not.
    return toJson(TimestampSchema, message).replace(/(\.\d*[1-9])0+Z$/, "$1Z");
  }
  const fields = reflect(schema, message);
  const json: JsonObject = {};
  for (const field of schema.fields.filter((field) => fields.isSet(field))) {
    json[field.name] =
      field.fieldKind === "list" ? [...fields.get(field)].map(writeValue) : writeValue(fields.get(field));
  }
  return json;
}

function writeValue(value: unknown): JsonValue {
  if (isReflectMessage(value)) return writeMessage(value.desc, value.message);
  if (value instanceof Uint8Array) return toBase64(value);
  if (typeof value === "bigint") return value.toString();
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") return value;
  return unsupported("a map");
}

function readMessage(schema: DescMessage, json: JsonValue): Message {
  if (schema.typeName === TimestampSchema.typeName) return fromJson(TimestampSchema, json);
  if (json === null || typeof json !== "object" || Array.isArray(json)) {
    throw new Error(`${schema.typeName} must be a JSON object`);
  }
  if (schema.typeName === AnySchema.typeName) {
    const inner = [...descriptors]
      .filter((type) => type.kind === "message")
      .find((type) => aminoName(type) === json.type);
    if (!inner || !json.type) throw new Error(`unknown amino type ${JSON.stringify(json.type)}`);
    return pack(inner, readMessage(inner, json.value ?? {}));
  }
  const fields = reflect(schema);
  for (const [name, value] of Object.entries(json)) {
    const field = schema.fields.find((field) => field.name === name);
    // Dropping it would send something other than what the wallet showed.
    if (!field) throw new Error(`${schema.typeName} has no field ${name}`);
    if (field.fieldKind === "list" && Array.isArray(value)) {
      for (const item of value) fields.get(field).add(readValue(field, item));
    } else {
      fields.set(field, readValue(field, value));
    }
  }
  return fields.message;
}

function readValue(field: DescField, json: JsonValue): unknown {
  if (field.message) return reflect(field.message, readMessage(field.message, json));
  if (typeof json !== "string" || field.scalar === undefined) return json;
  if (field.scalar === ScalarType.BYTES) return fromBase64(json);
  return LONGS.includes(field.scalar) ? BigInt(json) : json;
}

function converter(schema: DescMessage): AminoConverter {
  return {
    aminoType: aminoName(schema) ?? unsupported(schema.typeName),
    toAmino: (init: MessageInitShape<DescMessage>) => writeMessage(schema, create(schema, init)),
    fromAmino: (json: JsonValue) => readMessage(schema, json),
  };
}

export function createAminoConverters(): AminoConverters {
  return Object.fromEntries(transactionMessages.map((schema) => [typeUrl(schema), converter(schema)]));
}
