/** The doctors whom a patient keeps out, whichever team they are in. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { unblockDoctor } from "../../net/messages";
import { text } from "../../text";
import { Confirm, Fold } from "../../ui/parts";
import { Who } from "../../ui/Who";
import { needsUpgrade, when } from "../../ui/words";
import { useChanges } from "../parts/changes";
import { isBlocked } from "../state/consents";
import type { ConsentProps } from "../state/props";
import { blockMessages } from "./blocking";
import { DoctorChoice } from "./DoctorChoice";

function Controls({ account, patient, powers, consents, onChange }: ConsentProps): VNode {
  const [choice, setChoice] = useState("");
  const { send, outcome } = useChanges(account, onChange);
  const words = text.patient.blocks;
  const others = account.doctors.map(({ address }) => address).filter((address) => !isBlocked(consents, address));
  const blocks = consents.blocks.filter(({ doctor }) => !account.gateway(doctor));
  const chosen = others.includes(choice) ? choice : "";

  return (
    <>
      <p class="quiet">{words.explanation}</p>
      {outcome}
      <ul class="list">
        {blocks.map(({ doctor, since }) => (
          <li key={doctor}>
            <div>
              <Who account={account} address={doctor} strong />
              <p class="quiet">{words.since(when(since))}</p>
            </div>
            {powers.grant && (
              <Confirm
                label={words.unblock}
                onConfirm={send(() => [unblockDoctor(patient, doctor)], words.unblocked)}
              />
            )}
          </li>
        ))}
      </ul>
      {powers.revoke && (
        <Fold title={words.another}>
          <form onSubmit={send(() => blockMessages({ account, patient }, chosen), words.blocked)}>
            <DoctorChoice account={account} label={words.whom} among={others} value={chosen} onChange={setChoice} />
            <button>{words.submit}</button>
          </form>
        </Fold>
      )}
    </>
  );
}

export function Blocks(props: ConsentProps): VNode {
  const words = text.patient.blocks;
  return (
    <section class="card" aria-labelledby="blocks-title">
      <h2 id="blocks-title">{words.title}</h2>
      {props.account.isUpgraded ? <Controls {...props} /> : <p class="quiet">{needsUpgrade(words.later)}</p>}
    </section>
  );
}
