/** Finds the patient who has lost their key, and opens their recovery. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { isAddress } from "../../client/code";
import { patientFrom } from "../staff/entered";
import { Finder } from "../staff/Finder";
import { text } from "../text";
import { Load, useAction } from "../ui/async";
import { Heading } from "../ui/parts";
import { go, href, Link, NoSuchPage } from "../ui/place";
import { CodeField } from "../ui/Scan";
import { OneRecovery } from "./OneRecovery";
import type { AdminProps } from "./props";

function WhoseRecord({ account, hospital, place }: AdminProps): VNode {
  const words = text.staff.recovery;
  const [code, setCode] = useState("");
  const { run, outcome } = useAction();

  async function open(): Promise<undefined> {
    go(href(place, (await patientFrom(account.chain, code)).address));
  }

  return (
    <>
      <form class="card" onSubmit={run(open)}>
        <Heading>{words.title}</Heading>
        <p class="quiet">{words.purpose}</p>
        <CodeField label={text.staff.patientCode} value={code} onChange={setCode} />
        <button class="primary">{words.lookUp}</button>
        {outcome}
      </form>
      <Finder account={account} hospital={hospital}>
        {({ patient }) => (
          <Link to={href(place, patient)} look="button">
            {words.open}
          </Link>
        )}
      </Finder>
    </>
  );
}

export function Recovery(props: AdminProps): VNode {
  const { account, hospital, place } = props;
  const [shown] = place.rest;
  if (shown === undefined) return <WhoseRecord {...props} />;
  if (!isAddress(shown)) return <NoSuchPage />;

  return (
    <Load from={() => patientFrom(account.chain, shown)}>
      {(patient, reload) => <OneRecovery account={account} hospital={hospital} patient={patient} onChanged={reload} />}
    </Load>
  );
}
