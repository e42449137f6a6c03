/** Whom a C-CDA document's record targets name. */

import type { Person, PersonName } from "../../../client/person";
import { join } from "../../../client/words";
import { all, first, wordsOf } from "../cda/xml";
import { compactDay } from "../timestamp";

function nameOf(name: Element): PersonName {
  const part = (kind: string): string => join(all(name, kind).map(wordsOf), " ");
  const [given, family] = [part("given"), part("family")];
  return { given, family: given || family ? family : wordsOf(name) };
}

export function cdaPeople(root: Element): Person[] {
  return all(root, "recordTarget/patientRole").map((role) => ({
    names: all(role, "patient/name").map(nameOf),
    born: compactDay(first(role, "patient/birthTime")?.getAttribute("value") ?? ""),
    ids: all(role, "id").map((id) => ({
      system: id.getAttribute("root") ?? "",
      value: id.getAttribute("extension") ?? "",
    })),
  }));
}
