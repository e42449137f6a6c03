/** Signing in by typing or scanning a card. */

import type { VNode } from "preact";
import { useId, useState } from "preact/hooks";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Heading } from "../ui/parts";
import { go } from "../ui/place";
import { Scan } from "../ui/Scan";
import { readPhrase } from "../wallet/phrase";
import { useIdleWhile } from "./idle";
import { Protect } from "./Protect";
import { withCard, type Opened } from "./ways";

const USES = ["visit", "keep", "replace"] as const;
type Use = (typeof USES)[number];

function scannedPhrase(content: string): string {
  try {
    return readPhrase(content);
  } catch {
    throw new Error(text.signin.entry.notCard);
  }
}

export function PhraseField({ value, onChange }: { value: string; onChange: (typed: string) => void }): VNode {
  const id = useId();
  return (
    <>
      <div class="field">
        <label for={id}>{text.signin.entry.words}</label>
        <textarea
          id={id}
          class="phrase"
          rows={5}
          maxlength={1000}
          required
          autocomplete="off"
          autocapitalize="none"
          autocorrect="off"
          spellcheck={false}
          translate={false}
          value={value}
          onInput={({ currentTarget }) => {
            onChange(currentTarget.value);
          }}
        />
      </div>
      <Scan
        onRead={(content) => {
          onChange(scannedPhrase(content));
        }}
      />
    </>
  );
}

export function CardEntry({ onOpen }: { onOpen: (opened: Opened) => void }): VNode {
  const [typed, setTyped] = useState("");
  const [use, setUse] = useState<Use>("visit");
  const [toKeep, setToKeep] = useState<string | undefined>(undefined);
  const { run, outcome } = useAction();
  const { entry } = text.signin;
  useIdleWhile(typed !== "", () => {
    setTyped("");
    setToKeep(undefined);
  });

  const submit = run(async () => {
    const phrase = readPhrase(typed);
    if (use === "keep") setToKeep(phrase);
    else onOpen(await withCard(phrase));
    if (use === "replace") go("#/signin/move");
    return undefined;
  });

  if (toKeep)
    return (
      <section class="card">
        <Heading>{entry.uses.keep.title}</Heading>
        <Protect phrase={toKeep} onOpen={onOpen} />
      </section>
    );

  return (
    <form class="card" onSubmit={submit}>
      <Heading>{text.signin.start.withCard}</Heading>
      <PhraseField value={typed} onChange={setTyped} />
      <fieldset>
        <legend>{entry.how}</legend>
        {USES.map((one) => (
          <label class="choice">
            <input
              type="radio"
              name="use"
              checked={use === one}
              onChange={() => {
                setUse(one);
              }}
            />
            <span>
              <strong>{entry.uses[one].title}</strong>
              <br />
              {entry.uses[one].means}
            </span>
          </label>
        ))}
      </fieldset>
      <button class="primary">{text.signin.start.signIn}</button>
      {outcome}
    </form>
  );
}
