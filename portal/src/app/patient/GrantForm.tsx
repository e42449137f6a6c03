/** Gives a doctor from the registry access. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { now } from "../net/hospital";
import { grantAccess } from "../net/messages";
import { useAction } from "../ui/async";
import { Check, Select } from "../ui/parts";
import { restrictedWords, RIGHTS, scopeWords } from "../ui/words";
import type { PatientProps } from "./props";

const HOURS: [string, string][] = [
  ["1", "1 hour"],
  ["24", "24 hours"],
  ["168", "7 days"],
  ["720", "30 days"],
  ["8760", "1 year"],
];

export function GrantForm({
  account,
  patient,
  documents,
  onGranted,
}: PatientProps & { documents: string[]; onGranted: () => void }): VNode {
  const [doctor, setDoctor] = useState("");
  const [scope, setScope] = useState(`hospital:${account.home}`);
  const [hours, setHours] = useState("24");
  const [rights, setRights] = useState(7);
  const [categories, setCategories] = useState<string[]>([]);
  const { run, outcome } = useAction();
  const doctors = account.doctors.filter(({ status }) => status === "STATUS_ACTIVE");
  const scopes = [...account.hospitals.map(({ id }) => `hospital:${id}`), ...documents.map((id) => `document:${id}`)];
  // Nothing can be added to a single document.
  const possible = scope.startsWith("document:") ? 6 : 7;

  function choose(address: string): void {
    setDoctor(address);
    setScope(`hospital:${doctors.find((doctor) => doctor.address === address)?.hospital_id ?? account.home}`);
  }

  async function grant(): Promise<string> {
    if (!(rights & possible)) throw new Error("Choose at least one thing that the doctor may do.");
    await account.commit(
      grantAccess({
        patient,
        doctor,
        scope,
        rights: rights & possible,
        expires_at: String(now() + Number(hours) * 3600),
        categories,
      }),
    );
    onGranted();
    return "Access is granted.";
  }

  return (
    <form class="card" onSubmit={run(grant)}>
      <h2>Give a doctor access</h2>
      <div class="columns">
        <Select
          label="Doctor"
          value={doctor}
          onChange={choose}
          options={[
            ["", "Choose a doctor"],
            ...doctors.map(({ address }): [string, string] => [address, account.name(address)]),
          ]}
        />
        <Select
          label="Access to"
          value={scope}
          onChange={setScope}
          options={scopes.map((scope) => [scope, scopeWords(account, scope)])}
        />
        <Select label="Duration" value={hours} onChange={setHours} options={HOURS} />
      </div>
      {doctor && (
        <p class="quiet">
          Check the address with your doctor: <code>{doctor}</code>
        </p>
      )}
      <fieldset>
        <legend>The doctor may</legend>
        {RIGHTS.filter(([bit]) => bit & possible).map(([bit, verb]) => (
          <Check
            key={bit}
            label={verb}
            value={(rights & bit) > 0}
            onChange={() => {
              setRights(rights ^ bit);
            }}
          />
        ))}
      </fieldset>
      <fieldset>
        <legend>Only these categories (tick none for all)</legend>
        {account.categories.map((name) => (
          <Check
            label={name}
            value={categories.includes(name)}
            onChange={(on) => {
              setCategories(on ? [...categories, name].sort() : categories.filter((other) => other !== name));
            }}
          />
        ))}
      </fieldset>
      <p class="notice" aria-live="polite">
        {restrictedWords({ scope, categories })}
      </p>
      <button class="primary">Grant access</button>
      {outcome}
    </form>
  );
}
