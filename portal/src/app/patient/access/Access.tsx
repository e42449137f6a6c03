/** Who can read the record, who did, and changing that. */

import type { VNode } from "preact";
import { isOpen } from "../../net/emergency";
import { Load } from "../../ui/async";
import type { Place } from "../../ui/place";
import type { LogReader } from "../log/reader";
import { keepers, loadConsents } from "../state/consents";
import { loadDelegations, type Powers } from "../state/powers";
import type { PatientProps } from "../state/props";
import { loadState, usualHospital } from "../state/record";
import { Blocks } from "./Blocks";
import { Emergencies } from "./Emergencies";
import { Gateways } from "./Gateways";
import { Grantees, type Admitted } from "./Grantees";
import { GrantForm, type Scopes } from "./GrantForm";
import { Readers } from "./Readers";
import { requestsOf } from "./requests";

interface Props extends PatientProps {
  powers: Powers;
  log: LogReader;
  /** The place of the record's own pages. */
  record: Place;
}

async function load({ account, patient }: PatientProps): Promise<Admitted & { scopes: Scopes; known: string[] }> {
  const { chain } = account;
  const [consents, emergencies, { mode }, documents, delegations, state] = await Promise.all([
    loadConsents(account, patient),
    chain.emergencies({ patient }),
    chain.policy(patient),
    chain.documents(patient),
    loadDelegations(account, patient),
    loadState(account, patient),
  ]);

  const keeping = await keepers(account, patient, documents);
  const usual = usualHospital(account, state) ?? keeping[0];
  const scopes = { documents: documents.map(({ document }) => document.id), keeping, usual };
  const known = [...state.confirmations.map(({ hospital_id }) => hospital_id), ...keeping];
  return { consents, delegations, requests: requestsOf(emergencies, mode, consents), scopes, known };
}

export function Access({ log, record, ...props }: Props): VNode {
  return (
    <Load from={() => load(props)}>
      {({ consents, delegations, requests, scopes, known }, reload) => {
        const shared = { ...props, consents, onChange: reload };
        const others = requests.filter(({ state }) => state !== "in force");
        const isUrgent = others.some(({ state }) => isOpen(state));
        // It keeps its key as it moves, and with that what it last said.
        const emergencies = others.length > 0 && <Emergencies key="emergencies" {...shared} requests={others} />;
        return (
          <>
            {isUrgent && emergencies}
            <Grantees {...shared} delegations={delegations} requests={requests} />
            {props.powers.grant && <Readers {...shared} log={log} record={record} />}
            <Gateways {...shared} hospitals={known} />
            {props.powers.grant && <GrantForm {...shared} {...scopes} />}
            <Blocks {...shared} />
            {!isUrgent && emergencies}
          </>
        );
      }}
    </Load>
  );
}
