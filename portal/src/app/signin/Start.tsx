/** The ways in. None changes the address, which may be a request that someone has sent. */

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Heading } from "../ui/parts";
import { allKept } from "../wallet/kept";
import { prepareKeys } from "../wallet/local";
import { passkeyObstacle } from "../wallet/passkey";
import { CardEntry } from "./CardEntry";
import { KeptList } from "./KeptList";
import { Protect, WhyNoPasskey } from "./Protect";
import type { Site } from "./site";
import { withAnyPasskey, withDemo, withKeplr, withKept, type Opened } from "./ways";

type Step = "new" | "card";
type Opening = (open: () => Promise<Opened>) => (event: Event) => void;

/** A step is kept in the history's state, so that Back and reload work while the address stays. */
function useStep(): [unknown, (step: Step) => void] {
  const [step, setStep] = useState<unknown>(history.state);
  useEffect(() => {
    const follow = (): void => {
      setStep(history.state);
    };
    addEventListener("popstate", follow);
    return () => {
      removeEventListener("popstate", follow);
      history.replaceState(null, "");
    };
  }, []);

  const enter = (next: Step): void => {
    history.pushState(next, "");
    setStep(next);
  };
  return [step, enter];
}

function OwnKeys({ opening, onStep }: { opening: Opening; onStep: (step: Step) => void }): VNode {
  const [kept, setKept] = useState(allKept);
  const obstacle = passkeyObstacle();
  const { start } = text.signin;
  return (
    <>
      <div class="ways">
        <button
          class="primary"
          onClick={() => {
            onStep("new");
          }}
        >
          {start.signUp}
        </button>
        {!obstacle && <button onClick={opening(withAnyPasskey)}>{start.withPasskey}</button>}
        {kept
          .filter(({ hasPasskey }) => !hasPasskey)
          .map(({ id, label }) => (
            <button key={id} onClick={opening(() => withKept(id))}>
              {start.withKept(label)}
            </button>
          ))}
        <button
          onClick={() => {
            onStep("card");
          }}
        >
          {start.withCard}
        </button>
      </div>
      {obstacle && <WhyNoPasskey obstacle={obstacle} />}
      {kept.length > 0 && (
        <KeptList
          kept={kept}
          onChange={() => {
            setKept(allKept());
          }}
        />
      )}
    </>
  );
}

/** Where this page does not handle passkeys and cards. */
export function Elsewhere({ site: { settings } }: { site: Site }): VNode {
  const { start } = text.signin;
  if (!settings.home) return <p class="notice warn">{start.unsafeHome}</p>;
  return (
    <>
      <p>{start.whyHome}</p>
      <div class="ways">
        <a class="button primary" href={settings.home + location.hash}>
          {start.toHome(new URL(settings.home).host)}
        </a>
      </div>
    </>
  );
}

function Demos({ site, opening }: { site: Site; opening: Opening }): VNode | null {
  const names = Object.keys(site.settings.demo_accounts ?? {});
  const { demo } = text.signin;
  if (names.length === 0) return null;

  return (
    <section class="card">
      <h2>
        {demo.title} <span class="tag warn">{demo.tag}</span>
      </h2>
      <p>{demo.intro}</p>
      <div class="row">
        {names.map((name) => (
          <button onClick={opening(() => withDemo(site, name))}>{name}</button>
        ))}
        <button onClick={opening(() => withDemo(site))}>{demo.makeFresh}</button>
      </div>
    </section>
  );
}

export function Start({ site, onOpen }: { site: Site; onOpen: (opened: Opened) => void }): VNode {
  const [step, setStep] = useStep();
  const { run, outcome } = useAction();
  useEffect(prepareKeys, []);
  const { start, keplr } = text.signin;
  const isHere = site.keysAt === "here";
  const opening: Opening = (open) =>
    run(async () => {
      onOpen(await open());
      return undefined;
    });

  if (isHere && (step === "new" || step === "card"))
    return (
      <>
        {step === "card" ? (
          <CardEntry onOpen={onOpen} />
        ) : (
          <section class="card">
            <Heading>{start.signUp}</Heading>
            <Protect onOpen={onOpen} />
          </section>
        )}
        <button
          onClick={() => {
            history.back();
          }}
        >
          {start.back}
        </button>
      </>
    );

  return (
    <>
      <section class="card">
        <Heading>{start.title}</Heading>
        <p>{start.intro}</p>
        {isHere ? <OwnKeys opening={opening} onStep={setStep} /> : <Elsewhere site={site} />}
        {outcome}
        <p class="row other-way">
          <span class="quiet">{keplr.intro}</span>
          <button onClick={opening(() => withKeplr(site))}>{keplr.connect}</button>
        </p>
      </section>
      <Demos site={site} opening={opening} />
    </>
  );
}
