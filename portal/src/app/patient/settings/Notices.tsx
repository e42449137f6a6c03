/** A patient's preferences at one hospital. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { randomSalt, saltedHash } from "../../../client/digest";
import type { Preferences } from "../../net/types";
import { text } from "../../text";
import { Load, useAction } from "../../ui/async";
import { Check, Input, Select } from "../../ui/parts";
import type { PatientProps } from "../state/props";

const ANSWER_SECONDS = 20;

function Form({
  account,
  patient,
  hospital,
  initial,
}: PatientProps & { hospital: string; initial: Preferences }): VNode {
  const [chosen, setChosen] = useState(initial);
  const { run, outcome } = useAction();
  const words = text.patient.notices;
  const change = (part: Partial<Preferences>): void => {
    setChosen({ ...chosen, ...part });
  };

  async function save(): Promise<string> {
    const [salt, body] = [randomSalt(), utf8ToBytes(JSON.stringify(chosen))];
    const version = String(Number((await account.chain.instructions(hospital, patient)).version) + 1);
    const response = await account
      .at(hospital)
      .write(
        "PUT",
        `/patients/${patient}/preferences`,
        { operation: "SET_PREFERENCES", patient, version, content_hash: saltedHash(salt, body) },
        salt,
        body,
      );
    await account.follow(((await response.json()) as { height: number }).height);
    return words.saved;
  }

  return (
    <form onSubmit={run(save)}>
      <div class="columns">
        <Input
          label={words.email}
          value={chosen.email ?? ""}
          onChange={(email) => {
            change({ email: email.trim() || undefined });
          }}
        />
        <Input
          label={words.webhook}
          value={chosen.webhook ?? ""}
          onChange={(webhook) => {
            change({ webhook: webhook.trim() || undefined });
          }}
        />
      </div>
      <p>
        <Check
          label={words.required}
          value={chosen.notify_on_access}
          onChange={(notify_on_access) => {
            change({ notify_on_access });
          }}
        />
      </p>
      <p>
        <Check
          label={words.offline}
          value={chosen.allow_offline}
          onChange={(allow_offline) => {
            change({ allow_offline });
          }}
        />
      </p>
      <button class="primary">{words.save}</button>
      {outcome}
    </form>
  );
}

/** Asking a hospital leaves a line in its log, so none is asked that is neither `usual` nor chosen. */
export function Notices({ account, patient, usual }: PatientProps & { usual?: string }): VNode {
  const [hospital, setHospital] = useState(usual ?? "");
  const words = text.patient.notices;
  const options = account.hospitals.map(({ id, name }): [string, string] => [id, name]);

  async function load(): Promise<Preferences> {
    const response = await account
      .at(hospital)
      .read(`/patients/${patient}/preferences`, { operation: "READ_PREFERENCES", patient }, ANSWER_SECONDS);
    return ((await response.json()) as { preferences: Preferences }).preferences;
  }

  return (
    <section class="card">
      <h2>{words.title}</h2>
      <Select
        label={words.hospital}
        value={hospital}
        onChange={setHospital}
        options={hospital ? options : [["", text.patient.chooseHospital], ...options]}
      />
      {hospital && (
        <Load key={hospital} from={load}>
          {(initial) => <Form account={account} patient={patient} hospital={hospital} initial={initial} />}
        </Load>
      )}
    </section>
  );
}
