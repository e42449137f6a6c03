/** Whom a CDA document is about, and who wrote it when. */

import type { Fact } from "../Facts";
import { readableDate } from "../timestamp";
import { all, first, wordsOf } from "./xml";

/** HL7's reasons for a missing value. */
const NULL_FLAVORS = new Map([
  ["NI", "no information"],
  ["UNK", "unknown"],
  ["ASKU", "asked, but unknown"],
  ["NASK", "not asked"],
  ["NAV", "not available yet"],
  ["MSK", "withheld"],
  ["NA", "not applicable"],
]);

const RELATIONS = new Map([
  ["RPLC", "Replaces document"],
  ["APND", "Adds to document"],
  ["XFRM", "Converted from document"],
]);

function join(parts: (string | null | undefined)[], separator: string): string {
  return [...new Set(parts.filter(Boolean))].join(separator);
}

export function whyMissing(element: Element | undefined): string {
  const flavor = element?.getAttribute("nullFlavor") ?? "";
  return NULL_FLAVORS.get(flavor) ?? flavor;
}

export function codeOf(code: Element | undefined): string {
  return code?.getAttribute("displayName") || code?.getAttribute("code") || whyMissing(code);
}

function nameOf(name: Element): string {
  return [...name.childNodes]
    .filter((part) => part instanceof Element || part instanceof Text)
    .map(wordsOf)
    .filter(Boolean)
    .join(" ");
}

function namesAt(parent: Element, path: string): string {
  return join(all(parent, path).map(nameOf), "; ");
}

function timeOf(time: Element | undefined): string {
  const [value, from, to] = [time, first(time, "low"), first(time, "high")].map((point) =>
    readableDate(point?.getAttribute("value") ?? ""),
  );
  return value || join([from && `from ${from}`, to && `to ${to}`], " ") || whyMissing(time);
}

function idsAt(parent: Element, path: string): string {
  const ids = all(parent, path).map((id) => id.getAttribute("extension") ?? id.getAttribute("root"));
  return join(ids, ", ");
}

/** A person or a device, and the organization behind them. */
function partyOf(role: Element): string {
  const paths = ["assignedPerson/name", "assignedAuthoringDevice/softwareName", "representedOrganization/name"];
  const names = paths.map((path) => namesAt(role, path));
  return join(names, ", ");
}

function patientFacts(role: Element): Fact[] {
  return [
    ["Patient", namesAt(role, "patient/name") || "not named"],
    ["Born", timeOf(first(role, "patient/birthTime"))],
    ["Died", timeOf(first(role, "patient/deceasedTime"))],
    ["Sex", codeOf(first(role, "patient/administrativeGenderCode"))],
    ["Patient ID", idsAt(role, "id")],
  ];
}

function authorFacts(parent: Element): Fact[] {
  return all(parent, "author/assignedAuthor").map((role) => ["Author", partyOf(role)]);
}

function relationFact(related: Element): Fact {
  const label = RELATIONS.get(related.getAttribute("typeCode") ?? "") ?? "Related document";
  return [label, idsAt(related, "parentDocument/id")];
}

export function documentFacts(root: Element): Fact[] {
  const facts: Fact[] = [
    ...all(root, "recordTarget/patientRole").flatMap(patientFacts),
    ["Date", timeOf(first(root, "effectiveTime"))],
    ["Encounter", timeOf(first(root, "componentOf/encompassingEncounter/effectiveTime"))],
    ...authorFacts(root),
    ["Signed by", join(all(root, "legalAuthenticator/assignedEntity").map(partyOf), "; ")],
    ["Kept by", namesAt(root, "custodian/assignedCustodian/representedCustodianOrganization/name")],
    ...all(root, "relatedDocument").map(relationFact),
  ];
  return facts.filter(([, value]) => value);
}

/** A section may be about someone else, such as a relative or a fetus, and have an author of its own. */
export function sectionFacts(section: Element): Fact[] {
  const subjects = all(section, "subject/relatedSubject").map((subject): Fact => {
    const who = join([codeOf(first(subject, "code")), namesAt(subject, "subject/name")], ", ");
    return ["About", who || "a related person"];
  });
  return [...subjects, ...authorFacts(section)].filter(([, value]) => value);
}
