/** A hospital's clerks: the list, a new one, and one of them. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { removeClerk } from "../net/messages";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Confirm, Heading } from "../ui/parts";
import { go, href, NoSuchPage } from "../ui/place";
import { CodeField, requireAddress } from "../ui/Scan";
import { Address } from "../ui/Who";
import { nameOf, saveClerk } from "./changes";
import { Roster, useName } from "./parts";
import type { AdminProps, Office } from "./props";

function clerksOf({ account, hospital }: Office): string[] {
  return account.clerks.filter(({ hospital_id }) => hospital_id === hospital).map(({ address }) => address);
}

function clerkName(office: Office, address: string): string {
  return nameOf(office, `clerk:${address}`) ?? text.staff.clerks.unnamed(office.account.alias(address));
}

function NewClerk(props: AdminProps): VNode {
  const words = text.staff.clerks;
  const [code, setCode] = useState("");
  const [name, nameField] = useName(undefined);
  const { run, outcome } = useAction();

  async function add(): Promise<undefined> {
    const address = requireAddress(code);
    if (clerksOf(props).includes(address)) throw new Error(text.staff.admin.listed(clerkName(props, address)));

    await saveClerk(props, address, name);
    go(href(props.place, address));
  }

  return (
    <form class="card" onSubmit={run(add)}>
      <Heading>{words.add}</Heading>
      <p class="quiet">
        {words.powers} {text.staff.admin.whereCode}
      </p>
      <CodeField label={words.code} value={code} onChange={setCode} />
      {nameField}
      <button class="primary">{words.submit}</button>
      {outcome}
    </form>
  );
}

function OneClerk({ clerk, ...props }: AdminProps & { clerk: string }): VNode {
  const { account, hospital, place, onChanged } = props;
  const words = text.staff.clerks;
  const [name, nameField] = useName(nameOf(props, `clerk:${clerk}`));
  const { run, outcome } = useAction();

  async function rename(): Promise<string> {
    await saveClerk(props, clerk, name);
    onChanged();
    return text.staff.admin.saved;
  }

  async function remove(): Promise<undefined> {
    await account.commit(removeClerk(account.wallet.address, hospital, clerk));
    go(href(place));
  }

  return (
    <form class="card" onSubmit={run(rename)}>
      <Heading>{clerkName(props, clerk)}</Heading>
      <p class="quiet">
        <Address address={clerk} /> {words.powers}
      </p>
      {nameField}
      <div class="row">
        <button class="primary">{text.staff.admin.save}</button>
        <Confirm label={words.remove} onConfirm={run(remove)} />
      </div>
      {outcome}
    </form>
  );
}

export function Clerks(props: AdminProps): VNode {
  const clerks = clerksOf(props);
  const lines = clerks.map((id) => ({ id, name: clerkName(props, id) }));

  const [shown] = props.place.rest;
  if (shown === undefined) return <Roster place={props.place} words={text.staff.clerks} lines={lines} />;
  if (shown === "new") return <NewClerk {...props} />;
  return clerks.includes(shown) ? <OneClerk {...props} clerk={shown} /> : <NoSuchPage />;
}
