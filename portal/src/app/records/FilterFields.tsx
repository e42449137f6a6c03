/** The search and the filters over a list of documents. */

import type { VNode } from "preact";
import { categoriesOf } from "../../client/metadata";
import type { Account } from "../net/account";
import { text } from "../text";
import { Input, Select } from "../ui/parts";
import { categoryWords } from "../ui/words";
import { ANY, matching, yearOf, type Filter, type Item } from "./filter";

interface Props {
  account: Account;
  items: Item[];
  value: Filter;
  onChange: (filter: Filter) => void;
}

export function FilterFields({ account, items, value, onChange }: Props): VNode {
  const words = text.records.list;
  const found = matching(account, items, value).length;

  function field(name: keyof Filter): { value: string; onChange: (chosen: string) => void } {
    return {
      value: value[name],
      onChange: (chosen) => {
        onChange({ ...value, [name]: chosen });
      },
    };
  }

  /** The present choice stays among them even if no document has it any more, so that it can be undone. */
  function choices(
    name: keyof Filter,
    of: (item: Item) => string | string[],
    say: (choice: string) => string = String,
  ): [string, string][] {
    const present = [...new Set([...items.flatMap(of), value[name]])].filter((choice) => choice !== ANY);
    return [[ANY, words.any], ...present.sort().map((choice): [string, string] => [choice, say(choice)])];
  }

  const hospitals = choices(
    "hospital",
    ({ document }) => document.hospital_id,
    (id) => account.hospitalName(id),
  );
  return (
    <div role="search" class="filters">
      <Input label={words.search} {...field("words")} />
      <Select label={words.keptAt} options={hospitals} {...field("hospital")} />
      <Select
        label={words.kind}
        options={choices("category", ({ listed }) => categoriesOf(listed ?? {}), categoryWords)}
        {...field("category")}
      />
      <Select label={words.year} options={choices("year", yearOf)} {...field("year")} />
      <p class="quiet" role="status">
        {found < items.length ? words.found(found, items.length) : text.common.documents(found)}
      </p>
    </div>
  );
}
