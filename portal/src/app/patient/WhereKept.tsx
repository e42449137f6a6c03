/** Every hospital that holds a copy of the patient's record. */

import type { VNode } from "preact";
import { Load } from "../ui/async";
import { loadCopies, type Copy } from "./copies";
import type { PatientProps } from "./props";

function Holder({ name, copy: { hospital, documents, hasFormerCopy } }: { name: string; copy: Copy }): VNode {
  return (
    <li>
      <div>
        <strong>{name}</strong>
        {documents > 0 && <p>Keeps {documents === 1 ? "1 document" : `${documents} documents`}.</p>}
        {hasFormerCopy && (
          <>
            <p>
              {documents > 0 ? "Also has" : "Has"} a copy of documents that moved to another hospital. It no longer
              serves them, but keeps its copy until you erase your record there, unless it handed them on to your
              archive itself.
            </p>
            <p class="quiet">
              To erase your record there{documents > 0 && ", including what it still serves"}:
              <code class="command">medchain patient erase --hospital {hospital}</code>
            </p>
          </>
        )}
      </div>
    </li>
  );
}

export function WhereKept({ account, patient }: PatientProps): VNode {
  return (
    <section class="card" aria-labelledby="where-kept">
      <h2 id="where-kept">Where your record is kept</h2>
      <Load from={() => loadCopies(account.chain, patient)}>
        {(copies) =>
          copies.length === 0 ? (
            <p class="empty">No hospital keeps any of your documents.</p>
          ) : (
            <ul class="list">
              {copies.map((copy) => (
                <Holder key={copy.hospital} name={account.hospitalName(copy.hospital)} copy={copy} />
              ))}
            </ul>
          )
        }
      </Load>
    </section>
  );
}
