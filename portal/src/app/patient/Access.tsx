/** Who can see what, and until when. */

import type { VNode } from "preact";
import type { Emergency, Mode, Summary } from "../net/types";
import { Load } from "../ui/async";
import { Blocks } from "./Blocks";
import { keepers, loadConsents, type Consents } from "./consents";
import { Emergencies } from "./Emergencies";
import { Grantees } from "./Grantees";
import { GrantForm } from "./GrantForm";
import type { PatientProps } from "./props";

interface Loaded {
  consents: Consents;
  emergencies: Emergency[];
  mode: Mode;
  documents: Summary[];
  keeping: string[];
}

async function load({ account, patient }: PatientProps): Promise<Loaded> {
  const { chain } = account;
  const [consents, emergencies, { mode }, documents] = await Promise.all([
    loadConsents(account, patient),
    chain.emergencies({ patient }),
    chain.policy(patient),
    chain.documents(patient),
  ]);
  return { consents, emergencies, mode, documents, keeping: await keepers(account, patient, documents) };
}

export function Access(props: PatientProps): VNode {
  return (
    <Load from={() => load(props)}>
      {({ consents, emergencies, mode, documents, keeping }, reload) => {
        const shared = { ...props, consents, onChange: reload };
        return (
          <>
            {emergencies.length > 0 && (
              <Emergencies
                account={props.account}
                emergencies={emergencies}
                mode={mode}
                blocks={consents.blocks}
                onChange={reload}
              />
            )}
            <Grantees {...shared} />
            <GrantForm {...shared} documents={documents.map(({ document }) => document.id)} keeping={keeping} />
            <Blocks {...shared} />
          </>
        );
      }}
    </Load>
  );
}
