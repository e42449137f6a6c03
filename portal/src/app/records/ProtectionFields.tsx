/** The controls that decide which grants reach a version. */

import type { VNode } from "preact";
import { Check, Select } from "../ui/parts";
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
  return category.replaceAll(",", ", ") || "Choose a category";
}

export function ProtectionFields({ categories, kept, isUpdate, value, onChange }: Props): VNode {
  const options = new Set([kept?.category ?? "", ...categories, value.category]);
  return (
    <>
      {isUpdate && !kept && (
        <p class="notice">
          You cannot see how this document is filed, so choose its category. If it is restricted, tick Restricted, or
          the hospital will refuse.
        </p>
      )}
      <Select
        label="Category"
        value={value.category}
        onChange={(category) => {
          onChange({ category });
        }}
        options={[...options].map((category) => [category, inWords(category)])}
      />
      {kept?.category && value.category !== kept.category && (
        <p class="notice warn" role="alert">
          This moves the document from {inWords(kept.category)} to {inWords(value.category)}, which changes who can read
          it.
        </p>
      )}
      <Check
        label="Restricted"
        value={value.restricted}
        onChange={(restricted) => {
          onChange({ restricted });
        }}
      />
      <p class="quiet">
        A team's grant, or one that is narrowed to categories, does not reach a restricted document, even if it is
        yours. A doctor's own grant of that document, their own that is not narrowed, and an emergency do.
      </p>
      {kept?.restricted && !value.restricted && (
        <p class="notice warn" role="alert">
          This lifts the restriction, so more doctors may be able to read the new version.
        </p>
      )}
    </>
  );
}
