/** Whom a CDA document is about, and who wrote it when. */

import { text } from "../../text";
import { wordFor } from "../../ui/words";
import type { Fact } from "../Facts";
import { readableDate } from "../timestamp";
import { all, first, wordsOf } from "./xml";

function join(parts: (string | null | undefined)[], separator: string): string {
  return [...new Set(parts.filter(Boolean))].join(separator);
}

export function whyMissing(element: Element | undefined): string {
  const flavor = element?.getAttribute("nullFlavor") ?? "";
  return wordFor(text.content.cda.missing, flavor) ?? flavor;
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
  return value || join([from && text.content.cda.from(from), to && text.content.cda.to(to)], " ") || whyMissing(time);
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
  const { labels, notNamed } = text.content.cda;
  return [
    [labels.patient, namesAt(role, "patient/name") || notNamed],
    [labels.born, timeOf(first(role, "patient/birthTime"))],
    [labels.died, timeOf(first(role, "patient/deceasedTime"))],
    [labels.sex, codeOf(first(role, "patient/administrativeGenderCode"))],
    [labels.id, idsAt(role, "id")],
  ];
}

function authorFacts(parent: Element): Fact[] {
  return all(parent, "author/assignedAuthor").map((role) => [text.content.cda.labels.author, partyOf(role)]);
}

function relationFact(related: Element): Fact {
  const { relations, labels } = text.content.cda;
  const label = wordFor(relations, related.getAttribute("typeCode") ?? "") ?? labels.related;
  return [label, idsAt(related, "parentDocument/id")];
}

export function documentFacts(root: Element): Fact[] {
  const { labels } = text.content.cda;
  const facts: Fact[] = [
    ...all(root, "recordTarget/patientRole").flatMap(patientFacts),
    [labels.date, timeOf(first(root, "effectiveTime"))],
    [labels.encounter, timeOf(first(root, "componentOf/encompassingEncounter/effectiveTime"))],
    ...authorFacts(root),
    [labels.signer, join(all(root, "legalAuthenticator/assignedEntity").map(partyOf), "; ")],
    [labels.custodian, namesAt(root, "custodian/assignedCustodian/representedCustodianOrganization/name")],
    ...all(root, "relatedDocument").map(relationFact),
  ];
  return facts.filter(([, value]) => value);
}

/** A section may be about someone else, such as a relative or a fetus, and have an author of its own. */
export function sectionFacts(section: Element): Fact[] {
  const subjects = all(section, "subject/relatedSubject").map((subject): Fact => {
    const who = join([codeOf(first(subject, "code")), namesAt(subject, "subject/name")], ", ");
    return [text.content.cda.labels.subject, who || text.content.cda.relatedPerson];
  });
  return [...subjects, ...authorFacts(section)].filter(([, value]) => value);
}
