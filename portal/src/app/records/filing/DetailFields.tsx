/** The date, type, category and restriction of one file, or of all. */

import type { VNode } from "preact";
import { text } from "../../text";
import { Input, Select } from "../../ui/parts";
import { ProtectionFields } from "../parts/ProtectionFields";
import { codeOfType, exactDate, typeOf } from "../parts/words";
import { detailsOf, type Edits, type Terms } from "./details";

/** A list that must be answered cannot have an empty choice. */
const NO_TYPE = "|";

interface Props {
  edits: Edits;
  terms: Terms;
  onChange: (change: Edits) => void;
}

/** Those whose category the author may write, and the present one whatever it is. */
function typeOptions(present: string, { catalogue, categories }: Terms): [string, string][] {
  const offered = catalogue
    .filter(({ category }) => categories.includes(category))
    .sort((one, other) => one.name.localeCompare(other.name));
  const options = new Map(offered.map((item) => [codeOfType(item), item.name]));

  if (present) options.set(present, typeOf(catalogue, present)?.name ?? present);
  return [[NO_TYPE, text.records.filing.noType], ...options];
}

export function DetailFields({ edits, terms, onChange }: Props): VNode {
  const words = text.records.filing;
  const details = detailsOf(edits, terms);
  // Such as a year alone, which the browser's control cannot hold.
  const isOddDate = edits.date === undefined && !/^(\d{4}-\d\d-\d\d)?$/.test(details.date);

  return (
    <>
      <div class="columns">
        <Input
          label={words.date}
          type="date"
          value={isOddDate ? "" : details.date}
          onChange={(date) => {
            onChange({ date });
          }}
        />
        {!terms.isPatients && (
          <Select
            label={words.type}
            value={details.code || NO_TYPE}
            options={typeOptions(details.code, terms)}
            onChange={(code) => {
              onChange({ code: code === NO_TYPE ? "" : code });
            }}
          />
        )}
      </div>
      {isOddDate && <p class="quiet">{words.keptDate(exactDate(details.date))}</p>}
      <ProtectionFields
        categories={terms.categories}
        kept={terms.inherited?.protection}
        isUpdate={terms.inherited !== undefined}
        value={details}
        onChange={onChange}
      />
    </>
  );
}
