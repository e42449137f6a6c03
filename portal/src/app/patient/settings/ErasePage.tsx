/** Erasing the record at one hospital, and what is left afterwards. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useIdentity } from "../../identity/context";
import { text } from "../../text";
import { Load, useAction } from "../../ui/async";
import { Check, Heading } from "../../ui/parts";
import { href, Link, type Place } from "../../ui/place";
import { loadHoldings } from "../state/copies";
import type { PatientProps } from "../state/props";
import { erase } from "./erasure";
import { Holds, WhereKept } from "./WhereKept";

interface Props extends PatientProps {
  hospital: string;
  /** The place of the record's own pages. */
  record: Place;
}

function Form({ account, patient, hospital, record, onDone }: Props & { onDone: (done: string) => void }): VNode {
  const [isSure, setSure] = useState(false);
  const { run, outcome } = useAction();
  const words = text.patient.erase;
  const name = account.hospitalName(hospital);

  async function submit(): Promise<undefined> {
    if (!isSure) throw new Error(words.tickFirst);
    onDone(await account.wallet.change(() => erase(account, patient, hospital)));
  }

  return (
    <form class="card" onSubmit={run(submit)}>
      <Heading>{words.title(name)}</Heading>
      <Load from={() => loadHoldings(account.chain, patient)}>
        {(holdings) => {
          const holding = holdings.find((one) => one.hospital === hospital);
          return <div class="notice">{holding ? <Holds holding={holding} /> : <p>{words.holdsNothing}</p>}</div>;
        }}
      </Load>
      {[words.goes, words.stays].map(({ title, items }) => (
        <div key={title}>
          <h3>{title}</h3>
          <ul class="points">
            {items.map((item) => (
              <li key={item}>{item}</li>
            ))}
          </ul>
        </div>
      ))}
      <p class="notice warn">{words.warning}</p>
      <Check label={words.sure} value={isSure} onChange={setSure} />
      <div class="row answers">
        <button class="danger">{words.submit}</button>
        <Link to={href(record, "documents")} look="button">
          {text.common.cancel}
        </Link>
      </div>
      {outcome}
    </form>
  );
}

export function ErasePage(props: Props): VNode {
  const [done, setDone] = useState("");
  const { reader } = useIdentity();

  function finish(words: string): void {
    setDone(words);
    props.account.seenAs.delete(props.patient);
    void reader.update();
  }

  if (!done) return <Form {...props} onDone={finish} />;
  return (
    <>
      <section class="card">
        <Heading>{text.patient.erase.doneTitle}</Heading>
        <p class="notice good">{done}</p>
        <p>{text.patient.erase.elsewhere}</p>
      </section>
      <WhereKept {...props} />
    </>
  );
}
