/** What agreeing would do, as the choices stand. */

import type { VNode } from "preact";
import type { Account } from "../../net/account";
import { text } from "../../text";
import { listed } from "../../text/locale";
import { Check } from "../../ui/parts";
import { grantWords, when } from "../../ui/words";
import { heldWords } from "../parts/terms";
import type { Choice, Step } from "./answer";

interface Props {
  account: Account;
  choice: Choice;
  onChange: (part: Partial<Choice>) => void;
}

export function Effect({ account, step, choice, onChange }: Props & { step: Step }): VNode {
  const { terms, held, wouldLose, missesMoved, isKept } = step;
  const words = text.patient.ask;
  const given = <p class="given">{words.gives(grantWords(account, terms), when(terms.expires_at))}</p>;
  if (!held) return given;

  return (
    <>
      <div class="notice warn">
        <p>
          {heldWords(account, held)} {missesMoved && words.missesMoved}{" "}
          {isKept ? words.stays : wouldLose ? words.shrinks : words.grows}
        </p>
        {wouldLose && (
          <Check
            label={words.keep}
            value={isKept}
            onChange={(keep) => {
              onChange({ keeps: { ...choice.keeps, [terms.scope]: keep } });
            }}
          />
        )}
      </div>
      {!isKept && given}
    </>
  );
}

/** `recovering` is the hospitals that may recover the record now. */
export function RecoveryLeave(props: Props & { hospital: string; recovering: string[] }): VNode {
  const { account, hospital, recovering, choice, onChange } = props;
  const words = text.patient.ask;
  const name = account.hospitalName(hospital);

  if (recovering.includes(hospital)) return <p>{words.recoversAlready(name)}</p>;
  if (account.isDelegate) return <p class="notice">{text.patient.asDelegate.cannotAllow(name)}</p>;
  return (
    <>
      <Check
        label={words.allowRecovery(name)}
        value={choice.allowsRecovery}
        onChange={(allowsRecovery) => {
          onChange({ allowsRecovery });
        }}
      />
      <p class="quiet">
        {text.patient.recovery.explanation}{" "}
        {recovering.length > 0 && words.othersStay(listed(recovering.map((id) => account.hospitalName(id))))}
      </p>
    </>
  );
}
