/** A request for access, which the patient narrows and agrees to, or declines. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { parseAsking, type Asking } from "../../net/asking";
import { now } from "../../net/hospital";
import type { DocumentHead, Member } from "../../net/types";
import { text } from "../../text";
import { Load, useAction } from "../../ui/async";
import { Heading } from "../../ui/parts";
import { commitAll } from "../parts/changes";
import { isBlocked, loadConsents, type Consents } from "../state/consents";
import type { PatientProps } from "../state/props";
import { loadState } from "../state/record";
import { admitsGateway, allOf, messagesOf, obstacleTo, stepsOf, type Choice, type Step } from "./answer";
import { Asker } from "./Asker";
import { Effect, RecoveryLeave } from "./Effects";
import { FeedEffects, GatewayLeave } from "./Feeding";
import { feedsOf, offerOf, type Feed } from "./feeds";
import { Narrowing } from "./Narrowing";

/** What the chain says now of all that a request touches. */
interface Present {
  consents: Consents;
  recovering: string[];
  members: Member[];
  documents: DocumentHead[];
}

interface Props extends PatientProps {
  /** It is given the words that say what was done. */
  onAnswered: (done: string) => void;
}

async function loadPresent({ account, patient }: PatientProps, { grantee }: Asking): Promise<Present> {
  // Whoever asks may have joined, or left, since this page was opened.
  await account.loadRegistries();
  const team = grantee && "team" in grantee ? account.teams?.find(({ id }) => id === grantee.team) : undefined;

  const [consents, state, members, summaries] = await Promise.all([
    loadConsents(account, patient),
    loadState(account, patient),
    team ? account.chain.members(team.id) : [],
    account.chain.documents(patient),
  ]);
  return {
    consents,
    recovering: state.recovery_hospitals,
    members,
    documents: summaries.map(({ document }) => document),
  };
}

function replaced(steps: Step[], feeds: Feed[]): string {
  return JSON.stringify([
    steps.map(({ held, isKept }) => [held, isKept]),
    feeds.map(({ gateway, held, terms }) => [gateway, held, Boolean(terms)]),
  ]);
}

function Form(props: Props & { asking: Asking; present: Present; reload: () => void }): VNode {
  const { account, patient, asking, present, reload, onAnswered } = props;
  const [choice, setChoice] = useState(allOf(asking));
  const { run, busy, outcome } = useAction();
  const words = text.patient.ask;
  const { grantee, recovery } = asking;

  const steps = stepsOf(asking, choice, present.consents, present.documents, now());
  const offer = offerOf(account, present.consents, asking);
  const feeds = feedsOf(offer, choice, present.consents, now());
  const offersGateways = feeds.length > 0;
  const unblocked = present.members.filter(({ doctor }) => !isBlocked(present.consents, doctor));
  const allowsGateways = choice.allowsGateways && offersGateways;
  const allowsRecovery = choice.allowsRecovery && !account.isDelegate;
  const onChange = (part: Partial<Choice>): void => {
    setChoice({ ...choice, ...part });
  };
  const shared = { account, choice, onChange };

  async function agree(): Promise<string> {
    // The page may have stood open, and a message replaces what is there by now.
    const { consents, recovering, documents } = await loadPresent(props, asking);
    const fresh = stepsOf(asking, choice, consents, documents, now());
    const freshFeeds = feedsOf(offerOf(account, consents, asking), choice, consents, now());
    if (obstacleTo(account, consents, asking) ?? replaced(fresh, freshFeeds) !== replaced(steps, feeds)) {
      reload();
      throw new Error(words.changed);
    }

    const messages = messagesOf(patient, asking, { steps: fresh, feeds: freshFeeds, allowsRecovery, recovering });
    if (messages.length === 0) return words.unchanged;
    await commitAll(account, messages);
    return words.agreed;
  }

  async function submit(): Promise<undefined> {
    if (steps.length === 0 && !allowsGateways && !allowsRecovery) throw new Error(words.nothingLeft);
    onAnswered(await account.wallet.change(agree));
  }

  return (
    <form onSubmit={run(submit)}>
      {grantee && <Asker {...present} account={account} asking={asking} grantee={grantee} />}
      <p class="notice warn">{words.unsigned}</p>
      {grantee && <Narrowing {...shared} asking={asking} isTeam={"team" in grantee} />}
      {offer && <GatewayLeave {...shared} offer={offer} />}
      {recovery && (
        <>
          <h3>{words.recoveryTitle(account.hospitalName(recovery))}</h3>
          <RecoveryLeave {...shared} hospital={recovery} recovering={present.recovering} />
        </>
      )}
      {(grantee ?? offersGateways) && (
        <>
          <h3>{words.effects}</h3>
          <div aria-live="polite">
            {steps.map((step) => (
              <Effect key={step.terms.scope} {...shared} step={step} />
            ))}
            {steps.length === 0 && (grantee ?? !allowsGateways) && <p class="given">{words.givesNothing}</p>}
            <FeedEffects
              account={account}
              feeds={feeds}
              inTeam={!allowsGateways && admitsGateway(account, steps, unblocked)}
            />
            {recovery && allowsRecovery && <p class="given">{words.givesRecovery(account.hospitalName(recovery))}</p>}
          </div>
        </>
      )}
      <div class="row answers">
        {(grantee ?? (offersGateways || (recovery && !account.isDelegate))) && (
          <button class="primary">{words.agree}</button>
        )}
        <button
          type="button"
          onClick={() => {
            if (!busy) onAnswered(words.declined);
          }}
        >
          {words.decline}
        </button>
      </div>
      {outcome}
    </form>
  );
}

function Refused({ why }: { why: string }): VNode {
  return (
    <p class="notice bad" role="alert">
      {why}
    </p>
  );
}

export function AskPage({ terms, ...props }: Props & { terms: string }): VNode {
  const asking = parseAsking(terms);
  return (
    <section class="card">
      <Heading>{text.patient.ask.title}</Heading>
      {asking ? (
        <Load from={() => loadPresent(props, asking)}>
          {(present, reload) => {
            const why = obstacleTo(props.account, present.consents, asking);
            return why ? <Refused why={why} /> : <Form {...props} asking={asking} present={present} reload={reload} />;
          }}
        </Load>
      ) : (
        <Refused why={text.patient.ask.refusals.malformed} />
      )}
    </section>
  );
}
