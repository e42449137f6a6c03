/** The code to show a desk, and the way to a request that the desk shows back. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { text } from "../../text";
import { useAction } from "../../ui/async";
import { Heading, Input } from "../../ui/parts";
import { go } from "../../ui/place";
import { AccountCode } from "../../ui/Qr";
import { Scan } from "../../ui/Scan";
import { requestIn } from "./link";

export function CodePage({ patient }: { patient: string }): VNode {
  const [pasted, setPasted] = useState("");
  const { run, outcome } = useAction();
  const words = text.patient.code;

  function open(link: string): undefined {
    go(requestIn(link));
  }

  return (
    <>
      <section class="card">
        <Heading>{words.title}</Heading>
        <AccountCode address={patient} label={words.picture} />
        <p class="quiet">{words.explanation}</p>
      </section>
      <form class="card" onSubmit={run(() => Promise.resolve(pasted).then(open))}>
        <h2>{words.requestTitle}</h2>
        <p class="code-hint">{words.requestHint}</p>
        <Scan onRead={open} />
        <Input label={words.paste} value={pasted} onChange={setPasted} required verbatim />
        <button>{words.open}</button>
        {outcome}
      </form>
    </>
  );
}
