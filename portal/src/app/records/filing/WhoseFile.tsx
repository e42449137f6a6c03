/** Shows whom a file names beside whose record it is to go into, and asks if they differ. */

import type { VNode } from "preact";
import { fullName } from "../../../client/identity";
import type { Person } from "../../../client/person";
import type { Whose } from "../../identity/reader";
import { birthWords, identityWords, numberWords } from "../../identity/words";
import { text } from "../../text";
import { Check } from "../../ui/parts";
import { concernOf, type Concern, type Naming } from "./concern";

const SHOWN = 5;

interface Props {
  naming: Naming;
  hospital: string;
  whose: Whose;
  /** The JSON of the concern that was accepted, if any. */
  accepted: string;
  onAccept: (accepted: string) => void;
}

function personWords({ names, born, ids }: Person): string {
  const parts = [names.map(fullName).join(" / "), birthWords({ born: born.slice(0, 10) }), ...ids.map(numberWords)];
  return parts.filter(Boolean).join(", ");
}

function Compared({ people, enrolled }: Pick<Concern, "people" | "enrolled">): VNode | null {
  if (people.length + enrolled.length === 0) return null;
  return (
    <dl class="compared">
      {people.length > 0 && <dt>{text.records.whose.names}</dt>}
      {people.slice(0, SHOWN).map((person) => (
        <dd>{personWords(person)}</dd>
      ))}
      {people.length > SHOWN && <dd>{text.records.whose.more(people.length - SHOWN)}</dd>}
      {enrolled.length > 0 && <dt>{text.records.whose.belongs}</dt>}
      {enrolled.map((one) => (
        <dd>{identityWords(one)}</dd>
      ))}
    </dl>
  );
}

export function WhoseFile({ naming, hospital, whose, accepted, onAccept }: Props): VNode {
  const concern = concernOf(naming, hospital, whose);
  if (!concern) return <Compared people={naming.people} enrolled={[]} />;

  const [headline, consequence] = text.records.whose[concern.kind];
  const key = JSON.stringify(concern);
  return (
    <div class={`notice banner ${concern.kind === "another" ? "bad" : "warn"}`}>
      <div role="alert">
        <strong>{headline}</strong> {consequence}
        <Compared {...concern} />
      </div>
      <Check
        label={text.records.whose.accept}
        value={accepted === key}
        onChange={(isTicked) => {
          onAccept(isTicked ? key : "");
        }}
      />
    </div>
  );
}
