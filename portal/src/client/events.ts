/** Typed events: the type is the message's full name, and each attribute's value is JSON. */

import { fromJson, type DescMessage, type JsonValue, type MessageShape } from "@bufbuild/protobuf";
import type { Event } from "@cosmjs/stargate";

/** The events of one type, in order. Attributes that the engine or a newer chain adds are ignored. */
export function eventsOf<Schema extends DescMessage>(schema: Schema, events: readonly Event[]): MessageShape<Schema>[] {
  return events
    .filter((event) => event.type === schema.typeName)
    .map(({ attributes }) => {
      const known = attributes.filter(({ key }) => schema.fields.some((field) => field.name === key));
      return fromJson(schema, Object.fromEntries(known.map(({ key, value }) => [key, JSON.parse(value) as JsonValue])));
    });
}
