/** A new card is saved, and then checked while it is hidden. */

import type { ComponentProps, VNode } from "preact";
import { useState } from "preact/hooks";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Heading, Input } from "../ui/parts";
import { wordsIn } from "../wallet/phrase";
import { Card } from "./Card";

const ASKED = 3;

/** In their order on the card, from 0. */
function somePlaces(count: number): number[] {
  const places = new Set<number>();
  while (places.size < ASKED) places.add(Math.floor(Math.random() * count));
  return [...places].sort((one, other) => one - other);
}

function Questions({ phrase, onPass, onBack }: { phrase: string; onPass: () => void; onBack: () => void }): VNode {
  const words = phrase.split(" ");
  const [places] = useState(() => somePlaces(words.length));
  const [typed, setTyped] = useState<Record<number, string>>({});
  const { run, outcome } = useAction();
  const { check } = text.signin;

  const submit = run(() => {
    const wrong = places.find((place) => wordsIn(typed[place] ?? "").join(" ") !== words[place]);
    if (wrong !== undefined) return Promise.reject(new Error(check.wrong(wrong + 1)));
    onPass();
    return Promise.resolve(undefined);
  });

  return (
    <form class="card" onSubmit={submit}>
      <Heading>{check.title}</Heading>
      <p>{check.intro}</p>
      {places.map((place) => (
        <Input
          label={check.word(place + 1)}
          value={typed[place] ?? ""}
          onChange={(word) => {
            setTyped({ ...typed, [place]: word });
          }}
          required
          verbatim
        />
      ))}
      <div class="row">
        <button class="primary">{check.submit}</button>
        <button type="button" onClick={onBack}>
          {check.back}
        </button>
      </div>
      {outcome}
    </form>
  );
}

export function CardCheck({ onChecked, ...card }: ComponentProps<typeof Card> & { onChecked: () => void }): VNode {
  const [isHidden, setHidden] = useState(false);
  const { save } = text.signin;
  if (isHidden)
    return (
      <Questions
        phrase={card.phrase}
        onPass={onChecked}
        onBack={() => {
          setHidden(false);
        }}
      />
    );

  return (
    <section class="card">
      <Heading>{save.title}</Heading>
      <p>{save.intro}</p>
      <Card {...card} />
      <button
        class="primary"
        onClick={() => {
          setHidden(true);
        }}
      >
        {save.done}
      </button>
    </section>
  );
}
