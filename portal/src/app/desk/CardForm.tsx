/** Who a card is for, and what is set under its key. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Account } from "../net/account";
import { CREATE } from "../net/coverage";
import type { Mode } from "../net/types";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Check, Confirm, Heading, Select } from "../ui/parts";
import { askingOf, emptyDraft, identityOf, NO_TEAM, type Draft } from "./draft";
import { AccessFields, PersonFields } from "./fields";
import type { Making } from "./unfinished";

interface Props {
  account: Account;
  hospital: string;
  /** A card that broke off halfway. */
  begun?: Making;
  onSubmit: (draft: Draft, mode: Mode) => Promise<undefined>;
  onGiveUp: () => Promise<undefined>;
}

export function CardForm({ account, hospital, begun, onSubmit, onGiveUp }: Props): VNode {
  const words = text.staff.card;
  const [draft, setDraft] = useState(() => begun?.draft ?? emptyDraft(account, hospital));
  const [mode, setMode] = useState<string>(begun?.mode ?? "MODE_ARBITER");
  const { busy, run, outcome } = useAction();
  const isUnknown = draft.family === words.unknownName;
  const isBrokenOff = begun && !busy;
  const onChange = (change: Partial<Draft>): void => {
    setDraft((present) => ({ ...present, ...change }));
  };

  async function submit(): Promise<undefined> {
    // Whatever can be refused here is refused before a key is made.
    const { ids } = identityOf(draft);
    askingOf(draft, hospital, [hospital]);
    if (isUnknown && ids.length === 0) throw new Error(words.needsNumber);

    return onSubmit(draft, mode as Mode);
  }

  return (
    <form class="card" onSubmit={run(submit)}>
      <Heading>{words.title}</Heading>
      <p class="quiet">{words.purpose}</p>
      <Check
        label={words.unknown}
        value={isUnknown}
        onChange={(isTicked) => {
          onChange({ given: "", family: isTicked ? words.unknownName : "" });
        }}
      />
      {isUnknown && <p class="notice">{words.unknownGuide}</p>}
      <PersonFields draft={draft} onChange={onChange} />
      <h3>{words.setForThem}</h3>
      <p class="quiet">{words.askThem}</p>
      <Select label={words.policy} value={mode} onChange={setMode} options={Object.entries(words.modes)} />
      <AccessFields
        account={account}
        hospital={hospital}
        labels={{ recovery: words.allowRecovery, gateways: words.allowGateways }}
        draft={draft}
        onChange={onChange}
      />
      {(draft.team === NO_TEAM || !(draft.terms.rights & CREATE)) && <p class="notice warn">{words.cannotFile}</p>}
      {outcome}
      {isBrokenOff && <p class="notice warn">{words.brokenOff}</p>}
      <div class="row actions">
        <button class="primary">{words.submit}</button>
        {isBrokenOff && <Confirm label={words.giveUp} onConfirm={run(onGiveUp)} />}
      </div>
    </form>
  );
}
