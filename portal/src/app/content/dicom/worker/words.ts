/** DICOM's names and codes, in words. */

import type { Elements } from "./Elements";
import type { Keyword } from "./tags";

/** The family name comes first, before a comma. Each script in which the name is written is kept. */
export function personName(elements: Elements, keyword: Keyword): string {
  const spellings = elements
    .text(keyword, "PN")
    .split("=")
    .map((spelling) => {
      const [family, given, middle, prefix, ...suffixes] = spelling.split("^");
      const others = [prefix, given, middle].filter(Boolean).join(" ");
      return [family, others, ...suffixes].filter(Boolean).join(", ");
    });

  return spellings.filter(Boolean).join(" = ");
}

/** A code's meaning, or else the code itself. */
export function concept(elements: Elements, sequence: Keyword): string {
  const meanings = elements.items(sequence).map((item) => {
    const code = `${item.text("CodingSchemeDesignator")} ${item.text("CodeValue") || item.text("LongCodeValue")}`;
    return item.text("CodeMeaning") || code.trim();
  });

  return meanings.join(", ");
}
