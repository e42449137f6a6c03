/** A patient's own documents, which go only to a hospital that has enrolled them. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Account } from "../../net/account";
import { text } from "../../text";
import { Load } from "../../ui/async";
import { Fold, Select } from "../../ui/parts";
import { needsUpgrade } from "../../ui/words";
import type { Batch } from "./Batch";
import { Filing } from "./Filing";
import { loadKeepers, MAX_OWN_DOCUMENTS, MAX_OWN_MIB, requireRoom } from "./keepers";

interface Props {
  account: Account;
  patient: string;
  batch: Batch;
  onStored: () => void;
}

function Form({ account, patient, batch, onStored }: Props): VNode {
  const words = text.records.own;
  const [chosen, choose] = useState(batch.hospital);
  if (!account.isUpgraded) return <p class="notice">{needsUpgrade(words.needsUpgrade)}</p>;

  return (
    <Load from={() => loadKeepers(account, patient)}>
      {(keepers, reload) => {
        const keeper = keepers.find(({ id }) => id === (chosen ?? account.home)) ?? keepers[0];
        if (!keeper) return <p class="notice warn">{words.notEnrolled}</p>;

        const { id, name, used } = keeper;
        return (
          <>
            <p>{words.about(name)}</p>
            {keepers.length > 1 && !batch.progress && (
              <Select
                label={words.hospital}
                value={id}
                options={keepers.map((one) => [one.id, one.name])}
                onChange={(hospital) => {
                  choose((batch.hospital = hospital));
                }}
              />
            )}
            <p class={used < MAX_OWN_DOCUMENTS ? "quiet" : "notice warn"}>
              {words.quota(used, MAX_OWN_DOCUMENTS, name)}
            </p>
            <Filing
              batch={batch}
              destination={{ hospital: id, maxMib: MAX_OWN_MIB, requireRoom: () => requireRoom(account, patient, id) }}
              terms={{ categories: account.categories, isPatients: true }}
              onStored={() => {
                reload();
                onStored();
              }}
            />
          </>
        );
      }}
    </Load>
  );
}

export function OwnFiling(props: Props): VNode {
  return (
    <Fold title={text.records.own.title} open={props.batch.entries.length > 0}>
      <Form {...props} />
    </Fold>
  );
}
