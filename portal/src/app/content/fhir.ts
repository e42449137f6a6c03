/** Gathers FHIR resources into a chart. The input is any JSON, so nothing about its shape is assumed. */

export interface Row {
  name: string;
  detail: string;
  date: string;
}

export interface Reading {
  date: string;
  /** As written, with its comparator and unit. */ shown: string;
  /** Only for an exact quantity. */ value?: string;
  note: string;
}

export interface Series {
  name: string;
  unit: string;
  readings: Reading[];
}

export interface Chart {
  sections: Map<string, Row[]>;
  results: Series[];
  others: unknown[];
}

export function at(value: unknown, ...path: (string | number)[]): unknown {
  return path.reduce(
    (inner: unknown, key) =>
      typeof inner === "object" && inner !== null ? (inner as Record<string, unknown>)[key] : undefined,
    value,
  );
}

export function text(value: unknown, ...path: (string | number)[]): string {
  const found = at(value, ...path);
  return typeof found === "string" || typeof found === "boolean" ? String(found) : "";
}

function list(value: unknown, key: string): unknown[] {
  const found = at(value, key);
  return Array.isArray(found) ? found : [];
}

function concept(value: unknown, ...path: (string | number)[]): string {
  const found = at(value, ...path);
  return (
    text(found, "text") ||
    text(found, "coding", 0, "display") ||
    text(found, "coding", 0, "code") ||
    text(found, "display")
  );
}

function join(separator: string, ...parts: string[]): string {
  return parts.filter(Boolean).join(separator);
}

const DATES = [
  "effectiveDateTime",
  "effectiveInstant",
  "onsetDateTime",
  "performedDateTime",
  "occurrenceDateTime",
  "authoredOn",
  "recordedDate",
  "issued",
  "date",
];
const PERIODS = ["effectivePeriod", "performedPeriod", "onsetPeriod", "period"];

function dateOf(resource: unknown): string {
  return (
    [...PERIODS.map((key) => text(resource, key, "start")), ...DATES.map((key) => text(resource, key))].find(Boolean) ??
    ""
  );
}

const SECTIONS = new Map([
  ["Patient", "Patient"],
  ["AllergyIntolerance", "Allergies"],
  ["Condition", "Conditions"],
  ["MedicationRequest", "Medication"],
  ["MedicationStatement", "Medication"],
  ["MedicationAdministration", "Medication"],
  ["Procedure", "Procedures"],
  ["Immunization", "Immunizations"],
  ["DiagnosticReport", "Reports"],
  ["Encounter", "Visits"],
]);

function medication(resource: unknown, byReference: Map<string, unknown>): string {
  const reference = text(resource, "medicationReference", "reference");
  const target =
    byReference.get(reference) ?? list(resource, "contained").find((inner) => `#${text(inner, "id")}` === reference);
  return (
    concept(resource, "medicationCodeableConcept") ||
    concept(target, "code") ||
    concept(resource, "medicationReference")
  );
}

function row(resource: unknown, byReference: Map<string, unknown>): Row {
  if (text(resource, "resourceType") === "Patient") {
    const name = at(resource, "name", 0);
    const spelt =
      text(name, "text") || join(" ", ...list(name, "given").map((given) => text(given)), text(name, "family"));
    return { name: spelt || "Unnamed", detail: text(resource, "gender"), date: text(resource, "birthDate") };
  }
  const name =
    medication(resource, byReference) ||
    concept(resource, "code") ||
    concept(resource, "vaccineCode") ||
    concept(resource, "type", 0);
  const verification = concept(resource, "verificationStatus");
  const detail = join(
    " · ",
    text(resource, "doNotPerform") === "true" ? "DO NOT GIVE" : "",
    concept(resource, "clinicalStatus") || text(resource, "status"),
    verification.toLowerCase() === "confirmed" ? "" : verification,
    text(resource, "dosageInstruction", 0, "text") || text(resource, "dosage", 0, "text"),
    text(resource, "conclusion"),
  );
  return { name: name || "Unnamed", detail, date: dateOf(resource) };
}

function addResults(results: Map<string, Series>, observation: unknown): void {
  const components = list(observation, "component");
  const hasValue = Object.keys(observation as object).some((key) => key.startsWith("value"));
  const status = text(observation, "status");
  for (const part of hasValue || components.length === 0 ? [observation, ...components] : components) {
    const quantity = at(part, "valueQuantity");
    const [value, comparator] = [text(quantity, "value"), text(quantity, "comparator")];
    const unit = text(quantity, "unit") || text(quantity, "code");
    const plain = ["valueString", "valueInteger", "valueBoolean", "valueDateTime", "valueTime"].map((key) =>
      text(part, key),
    );
    const shown =
      (value && join(" ", comparator + value, unit)) ||
      concept(part, "valueCodeableConcept") ||
      join("", ...plain) ||
      concept(part, "dataAbsentReason") ||
      "see all fields";
    const name = concept(part, "code") || "Unnamed";
    // Values in different units never share a plot.
    const key = JSON.stringify([text(part, "code", "coding", 0, "code") || name, unit]);
    const series = results.get(key) ?? { name, unit, readings: [] };
    const exact = value !== "" && !comparator && status !== "entered-in-error" && status !== "cancelled";
    const note = join(" · ", concept(part, "interpretation", 0), status === "final" ? "" : status);
    series.readings.push({ date: dateOf(observation), shown, value: exact ? value : undefined, note });
    results.set(key, series);
  }
}

function entries(entry: unknown): unknown[] {
  const resource = at(entry, "resource");
  if (text(resource, "resourceType") === "Bundle") return list(resource, "entry").flatMap(entries);
  return text(resource, "resourceType") ? [entry] : [];
}

function byDate(a: { date: string }, b: { date: string }): number {
  return (Date.parse(a.date) || 0) - (Date.parse(b.date) || 0);
}

export function chartOf(root: unknown): Chart {
  const all = entries({ resource: root });
  const byReference = new Map<string, unknown>();
  for (const entry of all) {
    const resource = at(entry, "resource");
    byReference.set(`${text(resource, "resourceType")}/${text(resource, "id")}`, resource);
    if (text(entry, "fullUrl")) byReference.set(text(entry, "fullUrl"), resource);
  }
  const sections = new Map([...SECTIONS.values()].map((title): [string, Row[]] => [title, []]));
  const [results, others] = [new Map<string, Series>(), [] as unknown[]];
  for (const resource of all.map((entry) => at(entry, "resource"))) {
    const type = text(resource, "resourceType");
    const rows = sections.get(SECTIONS.get(type) ?? "");
    if (type === "Observation") addResults(results, resource);
    else if (rows) rows.push(row(resource, byReference));
    else others.push(resource);
  }
  for (const rows of sections.values()) rows.sort((a, b) => byDate(b, a));
  for (const { readings } of results.values()) readings.sort(byDate);
  return { sections, results: [...results.values()].sort((a, b) => b.readings.length - a.readings.length), others };
}
