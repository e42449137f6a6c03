/** Who can see what, and until when. */

import type { VNode } from "preact";
import { now } from "../net/hospital";
import { revokeAccess } from "../net/messages";
import { Load, useAction } from "../ui/async";
import { Confirm } from "../ui/parts";
import { grantWords, when } from "../ui/words";
import { Emergencies } from "./Emergencies";
import { GrantForm } from "./GrantForm";
import type { PatientProps } from "./props";

export function Access({ account, patient }: PatientProps): VNode {
  const { run, outcome } = useAction();
  const { chain } = account;
  return (
    <Load
      from={() =>
        Promise.all([
          chain.grants("patients", patient),
          chain.emergencies({ patient }),
          chain.policy(patient),
          chain.documents(patient),
        ])
      }
    >
      {([grants, emergencies, { mode }, documents], reload) => {
        const live = grants.filter(({ expires_at }) => Number(expires_at) > now());
        return (
          <>
            {emergencies.length > 0 && (
              <Emergencies account={account} emergencies={emergencies} mode={mode} onChange={reload} />
            )}
            <section class="card">
              <h2>Who has access</h2>
              {live.length === 0 && <p class="empty">Nobody has a grant from you.</p>}
              <ul class="list">
                {live.map((grant) => (
                  <li key={grant.doctor + grant.scope}>
                    <div>
                      <strong title={grant.doctor}>{account.name(grant.doctor)}</strong>
                      <p>Can {grantWords(account, grant)}</p>
                      <p class="quiet">Until {when(grant.expires_at)}</p>
                    </div>
                    <Confirm
                      label="Revoke"
                      onConfirm={run(() =>
                        account
                          .commit(revokeAccess(grant))
                          .then(reload)
                          .then(() => "Access is revoked."),
                      )}
                    />
                  </li>
                ))}
              </ul>
              {outcome}
            </section>
            <GrantForm
              account={account}
              patient={patient}
              documents={documents.map(({ document }) => document.id)}
              onGranted={reload}
            />
          </>
        );
      }}
    </Load>
  );
}
