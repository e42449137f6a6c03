/** The doctors whom a patient keeps out, whichever team they are in. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { blockDoctor, unblockDoctor } from "../net/messages";
import { useAction } from "../ui/async";
import { Confirm, Fold } from "../ui/parts";
import { Who } from "../ui/Who";
import { needsUpgrade, when } from "../ui/words";
import { isBlocked } from "./consents";
import { DoctorChoice } from "./DoctorChoice";
import type { ConsentProps } from "./props";

function Controls({ account, patient, consents, onChange }: ConsentProps): VNode {
  const [chosen, setChosen] = useState("");
  const { run, outcome } = useAction();
  const others = account.doctors.map(({ address }) => address).filter((address) => !isBlocked(consents, address));

  async function block(): Promise<string> {
    await account.commit(blockDoctor(patient, chosen));
    setChosen("");
    onChange();
    return "The doctor is blocked.";
  }

  async function unblock(doctor: string): Promise<string> {
    await account.commit(unblockDoctor(patient, doctor));
    onChange();
    return "The doctor is unblocked. Any grant to them or to their teams applies again.";
  }

  return (
    <>
      <p class="quiet">
        No grant lets a blocked doctor in, whether it is their own or a team's. In an emergency they must wait for an
        arbiter's approval.
      </p>
      <ul class="list">
        {consents.blocks.map(({ doctor, since }) => (
          <li key={doctor}>
            <div>
              <Who account={account} address={doctor} strong />
              <p class="quiet">Blocked since {when(since)}</p>
            </div>
            <Confirm label="Unblock" onConfirm={run(() => unblock(doctor))} />
          </li>
        ))}
      </ul>
      <Fold title="Block a doctor">
        <form onSubmit={run(block)}>
          <DoctorChoice account={account} label="Doctor to block" among={others} value={chosen} onChange={setChosen} />
          <button>Block doctor</button>
        </form>
      </Fold>
      {outcome}
    </>
  );
}

export function Blocks(props: ConsentProps): VNode {
  return (
    <section class="card" aria-labelledby="blocks-title">
      <h2 id="blocks-title">Blocked doctors</h2>
      {props.account.isUpgraded ? (
        <Controls {...props} />
      ) : (
        <p class="quiet">{needsUpgrade("You can block a doctor")}</p>
      )}
    </section>
  );
}
