/** A hospital's own systems in a request: the choice, and what agreeing would do. */

import type { VNode } from "preact";
import type { Account } from "../../net/account";
import { text } from "../../text";
import { Check } from "../../ui/parts";
import { grantWords, when } from "../../ui/words";
import type { Choice } from "./answer";
import type { Feed, Offer } from "./feeds";

interface Props {
  account: Account;
  offer: Offer;
  choice: Choice;
  onChange: (part: Partial<Choice>) => void;
}

export function GatewayLeave({ account, offer, choice, onChange }: Props): VNode {
  const words = text.patient.ask.gateways;
  const hospital = account.hospitalName(offer.hospital);

  return (
    <>
      <h3>{words.title(hospital)}</h3>
      {offer.gateways.length > 0 && (
        <>
          <Check
            label={words.allow(hospital)}
            value={choice.allowsGateways}
            onChange={(allowsGateways) => {
              onChange({ allowsGateways });
            }}
          />
          <p class="quiet">
            {text.patient.gateways.explanation} {words.whyLong}
          </p>
        </>
      )}
      {offer.leftOut && <p class="notice warn">{words.leftOut[offer.leftOut](hospital)}</p>}
    </>
  );
}

function effectWords(account: Account, { held, terms }: Feed): string | undefined {
  const words = text.patient.ask.gateways;
  if (!terms) return held && words.stays(grantWords(account, held), when(held.expires_at));

  const given = (held ? words.renews : words.gives)(grantWords(account, terms), when(terms.expires_at));
  return terms.categories.length > 0 ? `${given} ${words.narrowed}` : given;
}

/** `inTeam` says that the team which would be granted lets one of them add too. Gateways on like terms share a line. */
export function FeedEffects({ account, feeds, inTeam }: { account: Account; feeds: Feed[]; inTeam: boolean }): VNode {
  const lines = new Set(feeds.flatMap((feed) => effectWords(account, feed) ?? []));
  return (
    <>
      {[...lines].map((line) => (
        <p key={line} class="given">
          {line}
        </p>
      ))}
      {inTeam && <p class="notice warn">{text.patient.ask.gateways.inTeam}</p>}
    </>
  );
}
