/** Gives a doctor from the registry, or a care team, access. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { codeOf } from "../../../client/code";
import { CREATE, READ, UPDATE } from "../../net/coverage";
import { now } from "../../net/hospital";
import { text } from "../../text";
import { listed } from "../../text/locale";
import { useAction } from "../../ui/async";
import { Select } from "../../ui/parts";
import { DURATIONS, durationWords, scopeWords } from "../../ui/words";
import { commitAll } from "../parts/changes";
import { CategoriesChoice, heldWords, Reach, RightsChoice } from "../parts/terms";
import { isBlocked } from "../state/consents";
import { grantTo, heldBy } from "../state/grantee";
import type { ConsentProps } from "../state/props";
import { isPractising } from "../state/record";
import { DoctorChoice } from "./DoctorChoice";
import { TeamChoice } from "./TeamChoice";

/** Stands among the scopes for one grant at each hospital that keeps a document. */
const EVERY_KEEPER = "every";

/** What a grant can be for. */
export interface Scopes {
  documents: string[];
  /** The hospitals that keep a document now. */
  keeping: string[];
  usual?: string;
}

function scopeOptions({ account, documents, keeping }: ConsentProps & Scopes, chosen: string): [string, string][] {
  const option = (scope: string): [string, string] => [scope, scopeWords(account, scope)];
  const options = account.hospitals.map(({ id }) => option(`hospital:${id}`));

  if (!chosen) options.unshift(["", text.patient.chooseHospital]);
  if (keeping.length > 0) options.push([EVERY_KEEPER, text.patient.grant.everyKeeper]);
  return [...options, ...documents.map((id) => option(`document:${id}`))];
}

export function GrantForm(props: ConsentProps & Scopes): VNode {
  const { account, patient, consents, keeping, usual, onChange } = props;
  const [kind, setKind] = useState("doctor");
  /** A doctor's address, or a team's number. */
  const [chosen, setChosen] = useState("");
  const [scope, setScope] = useState(usual ? `hospital:${usual}` : "");
  const [hours, setHours] = useState("24");
  const [rights, setRights] = useState(READ);
  const [categories, setCategories] = useState<string[]>([]);
  const { run, outcome } = useAction();

  const words = text.patient.grant;
  const isTeam = kind === "team";
  const grantee = isTeam ? { team: chosen } : { doctor: chosen };
  const scopes = scope === EVERY_KEEPER ? keeping.map((id) => `hospital:${id}`) : [scope];
  const doctors = account.doctors
    .map(({ address }) => address)
    .filter((address) => isPractising(account, address) && !isBlocked(consents, address));
  // Nothing can be added to a single document.
  const possible = READ | UPDATE | (scope.startsWith("document:") ? 0 : CREATE);

  function choose(one: string): void {
    const own = isTeam ? account.teams?.find(({ id }) => id === one) : account.doctor(one);
    setChosen(one);
    // A single document stays chosen, or the grant would widen unnoticed.
    if (own && (!scope || scope.startsWith("hospital:"))) setScope(`hospital:${own.hospital_id}`);
  }

  async function grant(): Promise<string> {
    if (!(rights & possible)) throw new Error(words.noRights);
    const terms = { rights: rights & possible, expires_at: String(now() + Number(hours) * 3600), categories };
    const messages = scopes.map((one) => grantTo(patient, grantee, { ...terms, scope: one }));

    await commitAll(account, messages).finally(onChange);
    setChosen("");
    return words.granted;
  }

  return (
    <form class="card" onSubmit={run(grant)}>
      <h2>{words.title}</h2>
      <Select
        label={words.kind}
        value={kind}
        options={Object.entries(words.kinds)}
        onChange={(one) => {
          setKind(one);
          setChosen("");
        }}
      />
      {isTeam ? (
        <TeamChoice account={account} consents={consents} value={chosen} onChange={choose} />
      ) : (
        <DoctorChoice account={account} label={words.doctor} among={doctors} value={chosen} onChange={choose} />
      )}
      {chosen && !isTeam && <p class="quiet">{words.checkCode(codeOf(chosen))}</p>}
      <div class="columns">
        <Select label={words.scope} value={scope} onChange={setScope} options={scopeOptions(props, scope)} />
        <Select
          label={words.duration}
          value={hours}
          onChange={setHours}
          options={DURATIONS.map((one) => [String(one), durationWords(one)])}
        />
      </div>
      {scope === EVERY_KEEPER && (
        <p class="quiet">{words.keepers(listed(keeping.map((id) => account.hospitalName(id))))}</p>
      )}
      <RightsChoice isTeam={isTeam} offered={possible} value={rights} onChange={setRights} />
      <CategoriesChoice account={account} value={categories} onChange={setCategories} />
      <Reach account={account} isTeam={isTeam} scope={scope} categories={categories} />
      {scopes
        .flatMap((one) => heldBy(consents, grantee, one) ?? [])
        .map((held) => (
          <p key={held.scope} class="notice warn">
            {heldWords(account, held)} {words.replaces}
          </p>
        ))}
      <button class="primary" disabled={isTeam && !account.isUpgraded}>
        {words.submit}
      </button>
      {outcome}
    </form>
  );
}
