/** Chooses a doctor of the registry by name. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { foldName } from "../../../client/fold";
import { short, type Account } from "../../net/account";
import { text } from "../../text";
import { Input, Select } from "../../ui/parts";

/** With fewer than this, the list alone is quicker. */
const SEARCHED_FROM = 8;

interface Props {
  account: Account;
  label: string;
  /** The addresses to offer. */
  among: string[];
  value: string;
  onChange: (address: string) => void;
}

/** The end of the address tells namesakes apart. */
function optionWords(account: Account, address: string): string {
  const name = account.name(address);
  return name.includes(short(address)) ? name : `${name} (${short(address)})`;
}

export function DoctorChoice({ account, label, among, value, onChange }: Props): VNode {
  const [search, setSearch] = useState("");
  const words = foldName(search).split(" ");
  const matches = (name: string): boolean => !search || words.every((word) => foldName(name).includes(word));

  const options = among
    .map((address): [string, string] => [address, optionWords(account, address)])
    .filter(([address, name]) => address === value || address === search.trim() || matches(name))
    .sort(([, one], [, other]) => one.localeCompare(other));
  return (
    <>
      {among.length >= SEARCHED_FROM && <Input label={text.patient.grant.search} value={search} onChange={setSearch} />}
      <Select
        label={label}
        value={value}
        onChange={onChange}
        options={[["", options.length > 0 ? text.patient.grant.chooseDoctor : text.patient.grant.noDoctor], ...options]}
      />
    </>
  );
}
