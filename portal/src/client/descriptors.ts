/** What the .proto files say about their messages. */

import { createRegistry, getOption, type DescMessage, type Registry } from "@bufbuild/protobuf";
import { name } from "../generated/amino/amino_pb";
import { signer } from "../generated/cosmos/msg/v1/msg_pb";
import { files } from "../generated/files";

export const descriptors: Registry = createRegistry(...files);

/** Every message that a transaction or a proposal can carry. */
export const transactionMessages: readonly DescMessage[] = [...descriptors]
  .filter((type) => type.kind === "message")
  .filter((type) => signerField(type) !== undefined);

/** The protobuf name of the field that says who must sign. */
export function signerField(schema: DescMessage): string | undefined {
  return getOption(schema, signer)[0];
}

export function aminoName(schema: DescMessage): string | undefined {
  return getOption(schema, name) || undefined;
}

/** Cosmos writes no host before the slash. */
export function typeUrl(schema: DescMessage): string {
  return `/${schema.typeName}`;
}
