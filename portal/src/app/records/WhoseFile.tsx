/** Shows whom a file names beside whose record it is to go into, and asks if they differ. */

import type { VNode } from "preact";
import { fullName } from "../../client/identity";
import { standardsAt, type Person } from "../../client/person";
import { enrolmentsOf, type Whose } from "../identity/reader";
import { identityWords, numberWords } from "../identity/words";
import { Check } from "../ui/parts";
import { concernOf, type Concern, type Naming } from "./concern";

const SHOWN = 5;

const HEADLINES: Record<Concern["kind"], [string, string]> = {
  another: ["This file names another person.", "If you store it, the chart will not use it."],
  doubtful: ["This file may be another person's.", "If you store it, the chart will show its entries as unconfirmed."],
  "not compared": ["This file could not be compared with the patient.", "Their enrolled name is not at hand."],
  unreadable: ["Whom this file names could not be read.", "Open it yourself first."],
};

interface Props {
  naming: Naming;
  hospital: string;
  whose: Whose;
  /** The JSON of the concern that was accepted, if any. */
  accepted: string;
  onAccept: (accepted: string) => void;
}

function personWords({ names, born, ids }: Person): string {
  const parts = [names.map(fullName).join(" or "), born && `born ${born.slice(0, 10)}`, ...ids.map(numberWords)];
  return parts.filter(Boolean).join(", ");
}

function Compared({ people, enrolled }: Pick<Concern, "people" | "enrolled">): VNode | null {
  if (people.length + enrolled.length === 0) return null;
  return (
    <dl class="compared">
      {people.length > 0 && <dt>The file names</dt>}
      {people.slice(0, SHOWN).map((person) => (
        <dd>{personWords(person)}</dd>
      ))}
      {people.length > SHOWN && <dd>and {people.length - SHOWN} more</dd>}
      {enrolled.length > 0 && <dt>This record belongs to</dt>}
      {enrolled.map((one) => (
        <dd>{identityWords(one)}</dd>
      ))}
    </dl>
  );
}

export function WhoseFile({ naming, hospital, whose, accepted, onAccept }: Props): VNode {
  const concern = concernOf(naming, hospital, whose);
  if (!concern)
    return <Compared people={naming.people} enrolled={standardsAt(Number(hospital), enrolmentsOf(whose))} />;

  const [headline, consequence] = HEADLINES[concern.kind];
  const key = JSON.stringify(concern);
  return (
    <div class={`notice banner ${concern.kind === "another" ? "bad" : "warn"}`}>
      <div role="alert">
        <strong>{headline}</strong> {consequence}
        <Compared {...concern} />
      </div>
      <Check
        label="I have checked, and it belongs in this record"
        value={accepted === key}
        onChange={(isTicked) => {
          onAccept(isTicked ? key : "");
        }}
      />
    </div>
  );
}
