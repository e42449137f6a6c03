/** The printed card. While it is shown, the page prints nothing else. */

import type { VNode } from "preact";
import { codeOf } from "../../client/code";
import { text } from "../text";
import { Qr } from "../ui/Qr";
import "./card.css";

interface Props {
  phrase: string;
  patient: string;
  /** The consortium's address, if there is one. Without it, the card names this page. */
  home?: string | null;
}

export function Card({ phrase, patient, home }: Props): VNode {
  const words = text.signin.card;
  return (
    <>
      <div class="paper" role="group" aria-label={words.title}>
        <h3>{words.title}</h3>
        <p class="notice warn">{words.warning}</p>
        <ol lang="en" translate={false}>
          {phrase.split(" ").map((word) => (
            <li>{word}</li>
          ))}
        </ol>
        <Qr content={phrase} label={words.qr} />
        <dl>
          <dt>{words.where}</dt>
          <dd>{home ?? location.origin + location.pathname}</dd>
          <dt>{words.code}</dt>
          <dd translate={false}>
            <code>{codeOf(patient)}</code>
          </dd>
        </dl>
      </div>
      <p>
        <button
          type="button"
          onClick={() => {
            print();
          }}
        >
          {words.print}
        </button>
      </p>
    </>
  );
}
