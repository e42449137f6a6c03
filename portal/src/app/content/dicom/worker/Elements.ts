/** A DICOM data set, read by keyword. */

import { convertBytes } from "dicom-character-set";
import type { DataSet } from "dicom-parser";
import { decodeRecord, type Doubt } from "../../encoding";
import { TAGS, type Keyword } from "./tags";

const ESCAPE = 0x1b;

export class Elements {
  private readonly characterSet: string | undefined;

  constructor(
    readonly dataSet: DataSet,
    /** Where to note text that may be wrong. The items of sequences share it. */
    readonly doubts: Map<string, Doubt> = new Map(),
    inheritedCharacterSet?: string,
  ) {
    this.characterSet = this.code("SpecificCharacterSet") || inheritedCharacterSet;
  }

  has(keyword: Keyword): boolean {
    return (this.dataSet.elements[TAGS[keyword]]?.length ?? 0) > 0;
  }

  /** Fewer than the element declares, if the file is cut short. */
  bytes(keyword: Keyword): Uint8Array {
    const { dataOffset = 0, length = 0 } = this.dataSet.elements[TAGS[keyword]] ?? {};
    return (this.dataSet.byteArray as Uint8Array).subarray(dataOffset, dataOffset + length);
  }

  /** A value that is always ASCII, such as a code, a date or a UID. Empty if it is absent. */
  code(keyword: Keyword): string {
    return new TextDecoder().decode(this.bytes(keyword)).replaceAll("\0", "").trim();
  }

  /** Text in the file's character set. The value representation says which characters are delimiters. */
  text(keyword: Keyword, vr: "LO" | "PN" | "UT" = "LO"): string {
    return this.decode(this.bytes(keyword), vr)
      .replaceAll("\0", "")
      .replace(/\r\n?|\n\r/g, "\n")
      .trim();
  }

  /** The numbers of a decimal or integer string. */
  numbers(keyword: Keyword): number[] {
    const written = this.code(keyword);
    return written ? written.split("\\").map(Number) : [];
  }

  uint16(keyword: Keyword, index = 0): number | undefined {
    return this.dataSet.uint16(TAGS[keyword], index);
  }

  int16(keyword: Keyword, index = 0): number | undefined {
    return this.dataSet.int16(TAGS[keyword], index);
  }

  items(keyword: Keyword): Elements[] {
    const items = this.dataSet.elements[TAGS[keyword]]?.items ?? [];
    return items.flatMap(({ dataSet }) => (dataSet ? new Elements(dataSet, this.doubts, this.characterSet) : []));
  }

  item(keyword: Keyword, index = 0): Elements | undefined {
    const dataSet = this.dataSet.elements[TAGS[keyword]]?.items?.[index]?.dataSet;
    return dataSet && new Elements(dataSet, this.doubts, this.characterSet);
  }

  private decode(bytes: Uint8Array, vr: string): string {
    const isAscii = bytes.every((byte) => byte < 0x80 && byte !== ESCAPE);
    if (this.characterSet && !isAscii) {
      try {
        return convertBytes(this.characterSet, bytes, { vr });
      } catch {
        this.doubts.set(this.characterSet, { kind: "unreadable", charset: this.characterSet });
      }
    }

    const { text, doubt } = decodeRecord(bytes, []);
    if (doubt && !this.characterSet) this.doubts.set(doubt.kind, doubt);
    return text;
  }
}
