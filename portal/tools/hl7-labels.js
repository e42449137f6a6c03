// Reduces the dictionaries of HL7 2.1 to 2.8, which take 3 MB, to the names that the portal shows.
// One table serves every version, since HL7 never gives a field's number to another field.
import { dictionaries } from "hl7v2-dictionary";

/** From this version on, the dictionary calls every withdrawn field a string, though senders still fill them. */
const FIRST_WITH_WITHDRAWALS = "2.7";

/** Some names carry the marks of the standard's footnotes. */
const withoutMarks = (name = "") => name.replace(/[ *+#]+$/, "");

function merge(earlier, fields, version) {
  const labels = [...earlier];
  for (const [number, { desc, type }] of Object.entries(fields)) {
    const isWithdrawn = type === "ST" && version >= FIRST_WITH_WITHDRAWALS;
    labels[number - 1] = [withoutMarks(desc), (isWithdrawn && earlier[number - 1]?.[1]) || type];
  }

  return labels;
}

export function hl7Labels() {
  const [segments, types] = [{}, {}];
  for (const version of Object.keys(dictionaries).sort()) {
    for (const [id, { desc, fields }] of Object.entries(dictionaries[version].segments))
      segments[id] = { name: desc, fields: merge(segments[id]?.fields ?? [], fields, version) };

    for (const [id, { fields }] of Object.entries(dictionaries[version].types))
      if (fields) types[id] = merge(types[id] ?? [], fields, version);
  }

  return { segments, types };
}
