/** Fills any message so that it passes the chain's stateless checks, with no field left at its default. */

import { ScalarType, type DescField, type DescMessage, type Message } from "@bufbuild/protobuf";
import { reflect } from "@bufbuild/protobuf/reflect";
import { timestampFromMs, TimestampSchema } from "@bufbuild/protobuf/wkt";
import { toBech32 } from "@cosmjs/encoding";
import { ADDRESS_PREFIX, AUTHORITY, pack, signerField, typeUrl } from "../src/client";
import { GenericAuthorizationSchema } from "../src/generated/cosmos/authz/v1beta1/authz_pb";
import { MsgGrantAccessSchema } from "../src/generated/medchain/access/v1/access_pb";
import { MsgRegisterHospitalSchema } from "../src/generated/medchain/hospital/v1/hospital_pb";
import { Kind, KindSchema } from "../src/generated/medchain/institution/v1/institution_pb";

/** Characters that amino JSON escapes, and some that it must not. */
export const AWKWARD = 'R&D <é> "\\ 😂';

const SEALED_SHARE_BYTES = 80;

const STRANGER = toBech32(ADDRESS_PREFIX, new Uint8Array(20).fill(7));

/** By the field's full name; the first match wins. Add a line when the chain refuses a new field's sample. */
const STRINGS: [RegExp, string][] = [
  [/\.authority$/, AUTHORITY],
  [/[._](patient|doctor|admin|operator|account|grantee|delegate|clerk|address|controller|signer)$/, STRANGER],
  [/(_hash|[._]digest|\.head)$/, "ab".repeat(32)],
  [/\.subject$/, "team:2"],
  [/\.document_id$/, "DOC-1"],
  [/\.documents$/, "DOC-1:2"],
  [/\.(holder|licenser|arbiter|gateway)$/, STRANGER],
  [/\.age_recipient$/, `age1${"q".repeat(58)}`],
  [/\.categories$/, "general"],
  [/\.scope$/, "hospital:1"],
  [/\.endpoint$/, "https://hospital.example"],
  [/\.msg_type_url$/, typeUrl(MsgGrantAccessSchema)],
  [/\.(system|code|denom)$/, "A&B"],
  [/Coin\.amount$/, "0"],
];

const LONGS: [RegExp, bigint][] = [
  [/Params\./, 1000n],
  [/\.expires_at$/, 4_000_000_000n],
  [/\.(height|length)$/, 2n ** 53n + 1n],
  [/./, 2n],
];

function lookUp<Value>(table: [RegExp, Value][], field: DescField): Value | undefined {
  return table.find(([pattern]) => pattern.test(`${field.parent.typeName}.${field.name}`))?.[1];
}

function nested(field: DescField, schema: DescMessage, signer: string): Message {
  if (schema.typeName === TimestampSchema.typeName) return timestampFromMs(4_000_000_000_120);
  switch (`${field.parent.name}.${field.name}`) {
    case "Grant.authorization":
      return pack(GenericAuthorizationSchema, { msg: typeUrl(MsgGrantAccessSchema) });
    case "MsgExec.msgs":
      return pack<DescMessage>(MsgGrantAccessSchema, sample(MsgGrantAccessSchema, signer));
    case "MsgSubmitProposal.messages":
      return pack<DescMessage>(MsgRegisterHospitalSchema, sample(MsgRegisterHospitalSchema, AUTHORITY));
    default:
      return sample(schema, signer);
  }
}

function value(field: DescField, signer: string): unknown {
  if (field.name === signerField(field.parent)) return signer;
  if (field.message) return reflect(field.message, nested(field, field.message, signer));
  // Only a reader may have categories.
  if (field.enum?.typeName === KindSchema.typeName) return Kind.READER;
  if (field.enum) return field.enum.values[1]?.number;
  switch (field.scalar) {
    case ScalarType.STRING:
      return lookUp(STRINGS, field) ?? AWKWARD;
    case ScalarType.BYTES:
      // In base64 these give `+` and `/`.
      return new Uint8Array(field.name === "sealed" ? SEALED_SHARE_BYTES : 32).fill(0xfb);
    case ScalarType.BOOL:
      return true;
    case ScalarType.INT64:
    case ScalarType.UINT64:
      return lookUp(LONGS, field);
    default:
      return 2;
  }
}

export function sample(schema: DescMessage, signer: string): Message {
  const fields = reflect(schema);
  for (const field of schema.fields) {
    if (field.fieldKind !== "list") fields.set(field, value(field, signer));
    // An escrow has exactly two shares.
    else for (let left = field.name === "shares" ? 2 : 1; left > 0; left--) fields.get(field).add(value(field, signer));
  }
  return fields.message;
}
