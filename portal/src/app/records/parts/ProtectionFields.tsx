/** The controls that decide which grants reach a version. */

import type { VNode } from "preact";
import { text } from "../../text";
import { Check, Select } from "../../ui/parts";
import { categoryWords } from "../../ui/words";
import type { Protection } from "./inheritance";

interface Props {
  /** The categories that the doctor may write. */
  categories: string[];
  /** That of the version before, where there is one and the doctor can see it. */
  kept?: Protection;
  isUpdate: boolean;
  value: Protection;
  onChange: (change: Partial<Protection>) => void;
}

function inWords(category: string): string {
  return category.split(",").map(categoryWords).join(", ") || text.records.protection.choose;
}

export function ProtectionFields({ categories, kept, isUpdate, value, onChange }: Props): VNode {
  const words = text.records.protection;
  const options = new Set([kept?.category ?? "", ...categories, value.category]);
  return (
    <>
      {isUpdate && !kept && <p class="notice">{words.unseen}</p>}
      <Select
        label={words.category}
        value={value.category}
        onChange={(category) => {
          onChange({ category });
        }}
        options={[...options].map((category) => [category, inWords(category)])}
      />
      {kept?.category && value.category !== kept.category && (
        <p class="notice warn" role="alert">
          {words.moves(inWords(kept.category), inWords(value.category))}
        </p>
      )}
      <Check
        label={words.restricted}
        value={value.restricted}
        onChange={(restricted) => {
          onChange({ restricted });
        }}
      />
      {value.restricted && <p class="quiet">{words.restrictedMeans}</p>}
      {kept?.restricted && !value.restricted && (
        <p class="notice warn" role="alert">
          {words.lifts}
        </p>
      )}
    </>
  );
}
