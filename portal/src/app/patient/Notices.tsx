/** A patient's preferences at one hospital. */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { randomSalt, saltedHash } from "../../client/digest";
import type { Preferences } from "../net/types";
import { Load, useAction } from "../ui/async";
import { Check, Input, Select } from "../ui/parts";
import type { PatientProps } from "./props";

function Form({
  account,
  patient,
  hospital,
  initial,
}: PatientProps & { hospital: string; initial: Preferences }): VNode {
  const [chosen, setChosen] = useState(initial);
  const { run, outcome } = useAction();
  const change = (part: Partial<Preferences>): void => {
    setChosen({ ...chosen, ...part });
  };

  async function save(): Promise<string> {
    const [salt, body] = [randomSalt(), utf8ToBytes(JSON.stringify(chosen))];
    const version = String(Number((await account.chain.instructions(hospital, patient)).version) + 1);
    await account
      .at(hospital)
      .write(
        "PUT",
        `/patients/${patient}/preferences`,
        { operation: "SET_PREFERENCES", patient, version, content_hash: saltedHash(salt, body) },
        salt,
        body,
      );
    return "Your preferences are saved.";
  }

  return (
    <form onSubmit={run(save)}>
      <div class="columns">
        <Input
          label="Email for notices"
          value={chosen.email ?? ""}
          onChange={(email) => {
            change({ email: email.trim() || undefined });
          }}
        />
        <Input
          label="Webhook for notices"
          value={chosen.webhook ?? ""}
          onChange={(webhook) => {
            change({ webhook: webhook.trim() || undefined });
          }}
        />
      </div>
      <p>
        <Check
          label="Open nothing until a notice to me is on its way"
          value={chosen.notify_on_access}
          onChange={(notify_on_access) => {
            change({ notify_on_access });
          }}
        />
      </p>
      <p>
        <Check
          label="Keep serving my record for a while if this hospital is cut off from the chain (a revocation may then reach it late)"
          value={chosen.allow_offline}
          onChange={(allow_offline) => {
            change({ allow_offline });
          }}
        />
      </p>
      <button class="primary">Save preferences</button>
      {outcome}
    </form>
  );
}

export function Notices({ account, patient }: PatientProps): VNode {
  const [hospital, setHospital] = useState(account.home ?? "1");
  async function load(): Promise<Preferences> {
    const response = await account
      .at(hospital)
      .read(`/patients/${patient}/preferences`, { operation: "READ_PREFERENCES", patient });
    return ((await response.json()) as { preferences: Preferences }).preferences;
  }
  return (
    <section class="card">
      <h2>Notices</h2>
      <Select
        label="Each hospital keeps its own"
        value={hospital}
        onChange={setHospital}
        options={account.hospitals.map(({ id, name }) => [id, name])}
      />
      <Load key={hospital} from={load}>
        {(initial) => <Form account={account} patient={patient} hospital={hospital} initial={initial} />}
      </Load>
    </section>
  );
}
