/** The page after a reload, or after it was left alone. It holds no key, and opens again at the same address. */

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { text } from "../text";
import { useAction } from "../ui/async";
import { Heading } from "../ui/parts";
import { CardEntry } from "./CardEntry";
import { IDLE_MINUTES } from "./idle";
import type { Session } from "./session";
import type { Site } from "./site";
import { reopen, type Way } from "./ways";

interface Props {
  site: Site;
  session: Session;
  way: Way;
  opensAtOnce: boolean;
}

export function Locked({ site, session, way, opensAtOnce }: Props): VNode {
  const [left] = useState(() => new AbortController());
  const { run, outcome } = useAction();
  const { locked } = text.signin;
  const needsCard = way.kind === "card";

  const unlock = run(async () => {
    const opened = await reopen(site, way, left.signal);
    if (!left.signal.aborted) session.enter(opened);
    return undefined;
  });
  useEffect(() => {
    if (opensAtOnce && !needsCard) unlock(new Event("load"));
    return () => {
      left.abort();
    };
  }, []);

  return (
    <>
      <section class="card">
        <Heading>{locked.title}</Heading>
        <p>{locked.why(IDLE_MINUTES)}</p>
        <div class="row">
          {!needsCard && (
            <button class="primary" onClick={unlock}>
              {locked.unlock}
            </button>
          )}
          <button onClick={session.forget}>{locked.otherWay}</button>
        </div>
        {outcome}
      </section>
      {needsCard && <CardEntry onOpen={session.enter} />}
    </>
  );
}
