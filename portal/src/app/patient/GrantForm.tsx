/** Gives a doctor from the registry, or a care team, access. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { now } from "../net/hospital";
import { grantAccess, grantTeam } from "../net/messages";
import { useAction } from "../ui/async";
import { Check, Select } from "../ui/parts";
import { listed, restrictedWords, RIGHTS, scopeWords } from "../ui/words";
import { isBlocked } from "./consents";
import { DoctorChoice } from "./DoctorChoice";
import type { ConsentProps } from "./props";
import { TeamChoice } from "./TeamChoice";

const HOURS: [string, string][] = [
  ["1", "1 hour"],
  ["24", "24 hours"],
  ["168", "7 days"],
  ["720", "30 days"],
  ["8760", "1 year"],
];

const KINDS: [string, string][] = [
  ["doctor", "One doctor"],
  ["team", "A care team"],
];
/** Stands among the scopes for one grant at each hospital that keeps a document. */
const EVERY_KEEPER = "every";

interface Props extends ConsentProps {
  documents: string[];
  /** The hospitals that keep a document now. */
  keeping: string[];
}

export function GrantForm({ account, patient, consents, documents, keeping, onChange }: Props): VNode {
  const [kind, setKind] = useState("doctor");
  /** A doctor's address, or a team's number. */
  const [grantee, setGrantee] = useState("");
  const [scope, setScope] = useState(`hospital:${account.home ?? "1"}`);
  const [hours, setHours] = useState("24");
  const [rights, setRights] = useState(7);
  const [categories, setCategories] = useState<string[]>([]);
  const { run, outcome } = useAction();
  const isTeam = kind === "team";
  const doctors = account.doctors.filter(
    ({ address, status }) => status === "STATUS_ACTIVE" && !isBlocked(consents, address),
  );
  const scopeOption = (one: string): [string, string] => [one, scopeWords(account, one)];
  const scopes = account.hospitals.map(({ id }) => scopeOption(`hospital:${id}`));
  if (keeping.length > 0) scopes.push([EVERY_KEEPER, "every hospital that keeps a document now"]);
  scopes.push(...documents.map((id) => scopeOption(`document:${id}`)));
  // Nothing can be added to a single document.
  const possible = scope.startsWith("document:") ? 6 : 7;

  function choose(chosen: string): void {
    const own = isTeam ? account.teams?.find(({ id }) => id === chosen) : account.doctor(chosen);
    setGrantee(chosen);
    if (scope !== EVERY_KEEPER) setScope(`hospital:${own?.hospital_id ?? account.home ?? "1"}`);
  }

  async function grant(): Promise<string> {
    if (!(rights & possible)) throw new Error(`Choose at least one thing that the ${kind} may do.`);
    const terms = { patient, rights: rights & possible, expires_at: String(now() + Number(hours) * 3600), categories };
    const messages = (scope === EVERY_KEEPER ? keeping.map((id) => `hospital:${id}`) : [scope]).map((one) =>
      isTeam
        ? grantTeam({ ...terms, scope: one, team_id: grantee })
        : grantAccess({ ...terms, scope: one, doctor: grantee }),
    );

    await account.commit(...messages);
    onChange();
    return "Access is granted.";
  }

  return (
    <form class="card" onSubmit={run(grant)}>
      <h2>Give access</h2>
      <Select
        label="Give it to"
        value={kind}
        options={KINDS}
        onChange={(chosen) => {
          setKind(chosen);
          setGrantee("");
        }}
      />
      {isTeam ? (
        <TeamChoice account={account} consents={consents} value={grantee} onChange={choose} />
      ) : (
        <DoctorChoice
          account={account}
          label="Doctor"
          among={doctors.map(({ address }) => address)}
          value={grantee}
          onChange={choose}
        />
      )}
      {grantee && !isTeam && (
        <p class="quiet">
          Check the address with your doctor: <code>{grantee}</code>
        </p>
      )}
      <div class="columns">
        <Select label="Access to" value={scope} onChange={setScope} options={scopes} />
        <Select label="Duration" value={hours} onChange={setHours} options={HOURS} />
      </div>
      {scope === EVERY_KEEPER && (
        <p class="quiet">
          That is {listed(keeping.map((id) => account.hospitalName(id)))}. A hospital that gets its first document later
          is not included.
        </p>
      )}
      <fieldset>
        <legend>The {kind} may</legend>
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
        {isTeam ? "A team never reaches your hidden or restricted documents." : restrictedWords({ scope, categories })}
      </p>
      <button class="primary" disabled={isTeam && !account.isUpgraded}>
        Grant access
      </button>
      {outcome}
    </form>
  );
}
