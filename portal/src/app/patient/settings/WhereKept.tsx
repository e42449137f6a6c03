/** Every hospital that holds some of the patient's record. */

import type { VNode } from "preact";
import { text } from "../../text";
import { Load } from "../../ui/async";
import { href, Link, type Place } from "../../ui/place";
import { loadHoldings, type Holding } from "../state/copies";
import type { PatientProps } from "../state/props";

export function Holds({ holding: { documents, hasFormerCopy, hasIdentity } }: { holding: Holding }): VNode {
  const words = text.patient.kept;
  return (
    <>
      {documents > 0 && <p>{words.documents(text.common.documents(documents))}</p>}
      {hasIdentity && <p>{words.identity}</p>}
      {hasFormerCopy && <p>{words.formerCopy}</p>}
    </>
  );
}

/** `record` is the place of the record's own pages. */
export function WhereKept({ account, patient, record }: PatientProps & { record: Place }): VNode {
  const words = text.patient.kept;
  return (
    <section class="card" aria-labelledby="where-kept">
      <h2 id="where-kept">{account.isDelegate ? text.patient.asDelegate.kept : words.title}</h2>
      <Load from={() => loadHoldings(account.chain, patient)}>
        {(holdings) =>
          holdings.length === 0 ? (
            <p class="empty">{words.nowhere}</p>
          ) : (
            <ul class="list">
              {holdings.map((holding) => (
                <li key={holding.hospital}>
                  <div>
                    <strong>{account.hospitalName(holding.hospital)}</strong>
                    <Holds holding={holding} />
                  </div>
                  {!account.isDelegate && (
                    <Link to={href(record, "erase", holding.hospital)}>
                      {words.erase(account.hospitalName(holding.hospital))}
                    </Link>
                  )}
                </li>
              ))}
            </ul>
          )
        }
      </Load>
    </section>
  );
}
