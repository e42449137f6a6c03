/** Finds the patient who is here, by a number or by name and birth date. */

import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { fullName, type Found } from "../../client/identity";
import { Named } from "../identity/Banner";
import type { Account } from "../net/account";
import { isActive } from "../net/status";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Heading, Input, Select } from "../ui/parts";
import { Address } from "../ui/Who";
import { needsUpgrade } from "../ui/words";
import { numberFrom } from "./entered";
import { byName, search, type Outcome } from "./search";
import { lastSystem, rememberSystem } from "./system";

const EVERYWHERE = "*";

interface Props {
  account: Account;
  hospital: string;
  /** Only a doctor may search at other hospitals. */
  reachesOthers?: boolean;
  takesFocus?: boolean;
  onFound?: () => void;
  /** What can be done about one who was found. */
  children: (found: Found) => ComponentChildren;
}

function Hits({ account, reachesOthers, children, outcome: { found, failures } }: Props & { outcome: Outcome }): VNode {
  const words = text.staff.find;
  const records = new Set(found.map(({ patient }) => patient)).size;
  return (
    <>
      {failures.map((failure) => (
        <p class="notice bad">{failure}</p>
      ))}
      {found.length + failures.length === 0 && (
        <p class="notice">
          {words.nobody} {reachesOthers && words.elsewhere}
        </p>
      )}
      {records > 1 && <p class="notice warn">{words.several(records)}</p>}
      <ul class="list">
        {found.map((one) => (
          <li key={`${one.hospital_id} ${one.patient}`}>
            <div>
              {fullName(one) ? <Named identity={one} /> : <p>{words.withheld}</p>}
              <p class="quiet">
                {words.enrolledAt(account.hospitalName(one.hospital_id))} · <Address address={one.patient} />
              </p>
            </div>
            {children(one)}
          </li>
        ))}
      </ul>
    </>
  );
}

function Form(props: Props): VNode {
  const { account, hospital, reachesOthers, onFound } = props;
  const { find: words, number, person } = text.staff;
  const [way, setWay] = useState("number");
  const [where, setWhere] = useState(hospital);
  const [system, setSystem] = useState(lastSystem);
  const [value, setValue] = useState("");
  const [family, setFamily] = useState("");
  const [born, setBorn] = useState("");
  const [result, setResult] = useState<Outcome | undefined>(undefined);
  const { run, outcome } = useAction();
  const active = account.hospitals.filter(isActive);

  function searchNumber(): Promise<Outcome> {
    const wanted = numberFrom(system, value);
    rememberSystem(wanted.system);
    return search(account, where === EVERYWHERE ? active.map(({ id }) => id) : [where], wanted);
  }

  async function find(): Promise<undefined> {
    // The last patient's name must not stand under this one's number.
    setResult(undefined);
    const searched = await (way === "number" ? searchNumber() : search(account, [hospital], byName(family, born)));

    setResult(searched);
    if (searched.found.length > 0) onFound?.();
  }

  return (
    <>
      <form onSubmit={run(find)}>
        <Select label={words.by} value={way} onChange={setWay} options={Object.entries(words.ways)} />
        {way === "number" ? (
          <div key="number" class="columns">
            <Input label={number.value} required verbatim value={value} onChange={setValue} />
            <Input label={number.system} verbatim placeholder={number.systemHint} value={system} onChange={setSystem} />
            {reachesOthers && (
              <Select
                label={words.at}
                value={where}
                onChange={setWhere}
                options={[
                  ...active.map(({ id, name }): [string, string] => [id, name]),
                  [EVERYWHERE, words.everywhere],
                ]}
              />
            )}
          </div>
        ) : (
          <div key="name" class="columns">
            <Input label={person.family} required value={family} onChange={setFamily} />
            <Input label={person.born} required placeholder={person.bornHint} value={born} onChange={setBorn} />
          </div>
        )}
        <p class="quiet">
          {way === "name" && words.onlyAt(account.hospitalName(hospital))} {words.logged}
        </p>
        <button class="primary">{words.submit}</button>
        {outcome}
      </form>
      <div aria-live="polite">{result && <Hits {...props} outcome={result} />}</div>
    </>
  );
}

export function Finder(props: Props): VNode {
  const { title } = text.staff.find;
  return (
    <section class="card" aria-label={title}>
      {props.takesFocus ? <Heading>{title}</Heading> : <h2>{title}</h2>}
      {props.account.isUpgraded ? <Form {...props} /> : <p class="quiet">{needsUpgrade(text.staff.find.upgrade)}</p>}
    </section>
  );
}
