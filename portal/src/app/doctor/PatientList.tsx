/** The patients who gave a doctor, or one of their teams, access. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { foldName } from "../../client/fold";
import type { Account } from "../net/account";
import { isTeams } from "../net/coverage";
import { Input, Paged } from "../ui/parts";
import { grantWords, when } from "../ui/words";
import { canOpen, type Patient } from "./patients";

interface Props {
  account: Account;
  patients: Patient[];
  onOpen: (patient: Patient) => void;
  onRefresh: () => void;
}

function Row({ account, patient, onOpen }: Pick<Props, "account" | "onOpen"> & { patient: Patient }): VNode {
  const name = account.seenAs.get(patient.id);
  const title = name ? `${name} (${account.alias(patient.id)})` : `Patient ${account.alias(patient.id)}`;
  return (
    <li>
      <div>
        {canOpen(patient) ? (
          <button
            class="link"
            onClick={() => {
              onOpen(patient);
            }}
          >
            {title}
          </button>
        ) : (
          <strong>{title}</strong>
        )}
        {patient.grants.map((grant) => (
          <p class="quiet">
            You can {grantWords(account, grant)} until {when(grant.expires_at)}
            {isTeams(grant) && `, through ${account.teamName(grant.team_id ?? "")}`}
          </p>
        ))}
      </div>
      {patient.emergency && <span class="tag warn">Emergency: {patient.emergency.standing}</span>}
    </li>
  );
}

export function PatientList({ account, patients, onOpen, onRefresh }: Props): VNode {
  const [search, setSearch] = useState("");
  const matches = ({ id }: Patient): boolean =>
    id.includes(search.trim()) || foldName(account.seenAs.get(id) ?? "").includes(foldName(search));

  return (
    <section class="card">
      <div class="row spread">
        <h2>Patients who gave you access</h2>
        <button onClick={onRefresh}>Refresh</button>
      </div>
      {patients.length === 0 ? (
        <p class="empty">
          Nobody yet. A patient finds you in the registry as <code>{account.wallet.address}</code>.
        </p>
      ) : (
        <Input label="Filter by ID, or by a name shown here" value={search} onChange={setSearch} />
      )}
      <Paged items={patients.filter(matches)}>
        {(shown) => (
          <ul class="list">
            {shown.map((patient) => (
              <Row key={patient.id} account={account} patient={patient} onOpen={onOpen} />
            ))}
          </ul>
        )}
      </Paged>
    </section>
  );
}
