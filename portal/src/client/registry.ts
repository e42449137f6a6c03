/** Lets CosmJS encode our messages. */

import { create, fromBinary, toBinary, type DescMessage, type MessageInitShape } from "@bufbuild/protobuf";
import { AnySchema, type Any } from "@bufbuild/protobuf/wkt";
import { BinaryWriter } from "@bufbuild/protobuf/wire";
import { Registry, type EncodeObject, type TsProto2GeneratedType } from "@cosmjs/proto-signing";
import { transactionMessages, typeUrl } from "./descriptors";

type Init = MessageInitShape<DescMessage>;

/** A message for `signAndBroadcast`, with its fields type-checked. */
export function message<Schema extends DescMessage>(schema: Schema, init: MessageInitShape<Schema>): EncodeObject {
  return { typeUrl: typeUrl(schema), value: create(schema, init) };
}

/** A message to nest in a proposal, a MsgExec or a MsgGrant. */
export function pack<Schema extends DescMessage>(schema: Schema, init: MessageInitShape<Schema>): Any {
  return create(AnySchema, { typeUrl: typeUrl(schema), value: toBinary(schema, create(schema, init)) });
}

function codec(schema: DescMessage): TsProto2GeneratedType {
  return {
    fromPartial: (init: Init) => create(schema, init),
    encode: (init: Init, writer = new BinaryWriter()) => writer.raw(toBinary(schema, create(schema, init))),
    decode: (input) => {
      if (!(input instanceof Uint8Array)) throw new TypeError("only whole messages can be decoded");
      return fromBinary(schema, input);
    },
  };
}

export function createMessageRegistry(): Registry {
  return new Registry(transactionMessages.map((schema) => [typeUrl(schema), codec(schema)]));
}
