/** Finds the patient in front of the doctor, by a number or by name and birth date. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { fullName, type Found } from "../../client/identity";
import { Named } from "../identity/Banner";
import type { Account } from "../net/account";
import type { Doctor } from "../net/types";
import { useAction } from "../ui/async";
import { Input, Select } from "../ui/parts";
import { Address } from "../ui/Who";
import { needsUpgrade } from "../ui/words";
import { canOpen, type Patient } from "./patients";
import { byName, byNumber, search, type Outcome } from "./search";

const EVERYWHERE = "*";
const WAYS: [string, string][] = [
  ["number", "A number"],
  ["name", "Family name and birth date"],
];

interface Props {
  account: Account;
  doctor: Doctor;
  patients: Patient[];
  /** Kept above, since it is long and the same for the next patient. */
  system: string;
  onSystem: (system: string) => void;
  /** The patient may have given access only a moment ago. */
  onSearched: () => void;
  onOpen: (patient: Patient) => void;
  onEmergency: (patient: string) => void;
}

function Hit({ found, account, patients, onOpen, onEmergency }: Props & { found: Found }): VNode {
  const known = patients.find(({ id }) => id === found.patient);
  const open = known && canOpen(known) ? known : undefined;
  return (
    <li>
      <div>
        {fullName(found) ? (
          <Named identity={found} />
        ) : (
          <p>The name is withheld: this patient asked to be told first, and could not be.</p>
        )}
        <p class="quiet">
          Enrolled at {account.hospitalName(found.hospital_id)} · <Address address={found.patient} />
        </p>
        {!open && <p class="quiet">You have no access. The patient can give it to you or to your team.</p>}
      </div>
      {known?.emergency && <span class="tag warn">Emergency: {known.emergency.standing}</span>}
      {open ? (
        <button
          class="primary"
          onClick={() => {
            onOpen(open);
          }}
        >
          Open record
        </button>
      ) : (
        <button
          onClick={() => {
            onEmergency(found.patient);
          }}
        >
          This is an emergency
        </button>
      )}
    </li>
  );
}

function Hits({ outcome: { found, failures }, ...props }: Props & { outcome: Outcome }): VNode {
  const records = new Set(found.map(({ patient }) => patient)).size;
  return (
    <>
      {failures.map((failure) => (
        <p class="notice bad">{failure}</p>
      ))}
      {found.length + failures.length === 0 && (
        <p class="notice">
          Nobody was found. Only an exact match counts, and another hospital shows only patients who allow emergency
          access.
        </p>
      )}
      {records > 1 && <p class="notice warn">{records} different records match. Check which is your patient's.</p>}
      <ul class="list">
        {found.map((one) => (
          <Hit key={`${one.hospital_id} ${one.patient}`} {...props} found={one} />
        ))}
      </ul>
    </>
  );
}

function Finder(props: Props): VNode {
  const { account, doctor, system, onSystem, onSearched } = props;
  const [way, setWay] = useState("number");
  const [where, setWhere] = useState(doctor.hospital_id);
  const [value, setValue] = useState("");
  const [family, setFamily] = useState("");
  const [born, setBorn] = useState("");
  const [result, setResult] = useState<Outcome | undefined>(undefined);
  const { run, outcome } = useAction();
  const active = account.hospitals.filter(({ status }) => status === "STATUS_ACTIVE");

  async function find(): Promise<undefined> {
    // The last patient's name must not stand under this one's number.
    setResult(undefined);
    const chosen = where === EVERYWHERE ? active.map(({ id }) => id) : [where];
    const searched = await (way === "number"
      ? search(account, chosen, byNumber(system, value))
      : search(account, [doctor.hospital_id], byName(family, born)));

    setResult(searched);
    if (searched.found.length > 0) onSearched();
  }

  return (
    <>
      <form onSubmit={run(find)}>
        <Select label="Search by" value={way} onChange={setWay} options={WAYS} />
        {way === "number" ? (
          <div key="number" class="columns">
            <Input label="Number" required value={value} onChange={setValue} />
            <Input label="Its system" placeholder="As on the patient's card" value={system} onChange={onSystem} />
            <Select
              label="Search at"
              value={where}
              onChange={setWhere}
              options={[...active.map(({ id, name }): [string, string] => [id, name]), [EVERYWHERE, "Every hospital"]]}
            />
          </div>
        ) : (
          <div key="name" class="columns">
            <Input label="Family name" required value={family} onChange={setFamily} />
            <Input label="Birth date" required placeholder="YYYY-MM-DD" value={born} onChange={setBorn} />
          </div>
        )}
        <p class="quiet">
          {way === "name" && `This searches ${account.hospitalName(doctor.hospital_id)} only. `}
          Each patient who is found sees it in their log.
        </p>
        <button class="primary">Find patient</button>
        {outcome}
      </form>
      <div aria-live="polite">{result && <Hits {...props} outcome={result} />}</div>
    </>
  );
}

export function FindPatient(props: Props): VNode {
  return (
    <section class="card" aria-labelledby="find-title">
      <h2 id="find-title">Find a patient</h2>
      {props.account.isUpgraded ? (
        <Finder {...props} />
      ) : (
        <p class="quiet">{needsUpgrade("You can find patients by number or name")}</p>
      )}
    </section>
  );
}
