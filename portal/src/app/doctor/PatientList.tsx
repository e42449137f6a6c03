/** The patients who gave a doctor, or one of their teams, access. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { foldName, foldNumber } from "../../client/fold";
import type { Account } from "../net/account";
import { text } from "../text";
import { Input, Paged } from "../ui/parts";
import { href, Link, type Place } from "../ui/place";
import { EmergencyTag, Grants } from "./Access";
import { canOpen, type Patient } from "./patients";

interface Props {
  account: Account;
  place: Place;
  patients: Patient[];
  onRefresh: () => void;
}

function Row({ account, place, patient }: Pick<Props, "account" | "place"> & { patient: Patient }): VNode {
  const [name, alias] = [account.seenAs.get(patient.id), account.alias(patient.id)];
  return (
    <li>
      <div>
        <Link to={href(place, patient.id, canOpen(patient) ? "chart" : "emergency")}>
          {name ? `${name} (${alias})` : text.doctor.list.unnamed(alias)}
        </Link>
        <Grants account={account} patient={patient} />
      </div>
      <EmergencyTag patient={patient} />
    </li>
  );
}

export function PatientList({ account, place, patients, onRefresh }: Props): VNode {
  const words = text.doctor.list;
  const [search, setSearch] = useState("");
  const matches = ({ id }: Patient): boolean =>
    id.includes(foldNumber(search)) || foldName(account.seenAs.get(id) ?? "").includes(foldName(search));

  return (
    <section class="card">
      <div class="row spread">
        <h2>{words.title}</h2>
        <button onClick={onRefresh}>{text.common.refresh}</button>
      </div>
      {patients.length === 0 ? (
        <p class="empty">{words.empty}</p>
      ) : (
        <Input label={words.filter} value={search} onChange={setSearch} />
      )}
      <Paged items={patients.filter(matches)}>
        {(shown) => (
          <ul class="list">
            {shown.map((patient) => (
              <Row key={patient.id} account={account} place={place} patient={patient} />
            ))}
          </ul>
        )}
      </Paged>
    </section>
  );
}
