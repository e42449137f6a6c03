/** One document: its verified content, its versions, and what its reader may do with it. */

import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Account } from "../net/account";
import { readVerified, type Verified } from "../net/documents";
import type { Anchor } from "../net/types";
import { text } from "../text";
import { Load } from "../ui/async";
import { Heading } from "../ui/parts";
import { href, type Place } from "../ui/place";
import { Changes } from "./Changes";
import { Hiding } from "./Hiding";
import { History } from "./History";
import { open, type Opened } from "./opened";
import { isOwner, type Reach } from "./reach";
import { isTooLarge, TooLarge } from "./TooLarge";
import { Version, Withheld } from "./Version";

interface Props {
  account: Account;
  patient: string;
  reach?: Reach;
  /** That of the view which it leads back to. The rest is the document's ID, and a version if not the latest. */
  place: Place;
  /** The words of the link that leads back. */
  back: string;
}

function Document({ account, reach, place, opened, reload }: Props & { opened: Opened; reload: () => void }): VNode {
  const words = text.records.viewer;
  const { head, versions, described, canRead } = opened;
  const [, chosen = head.latest_version] = place.rest;
  const anchor = versions.find(({ version }) => version === chosen);
  const listed = described.get(chosen);
  const address = href(place, head.id);
  const [newest, setNewest] = useState<{ version: string; verified: Verified } | undefined>(undefined);

  async function read(anchor: Anchor): Promise<Verified> {
    const verified = await readVerified(account, head, anchor);
    if (anchor.version === head.latest_version) setNewest({ version: anchor.version, verified });
    return verified;
  }

  function content(): VNode {
    if (!canRead) return <p class="empty">{words.writeOnly(head.id)}</p>;
    if (!anchor) return <p class="notice warn">{words.noVersion}</p>;
    // Asking would only put a refusal into the patient's log.
    if (listed?.status === "retracted" && !listed.metadata) return <Withheld key={chosen} anchor={anchor} />;
    // Asking would put a reading into the log, and have the hospital open the whole file for nothing.
    if (listed && isTooLarge(listed)) return <TooLarge key={chosen} {...{ account, head, anchor, listed }} />;
    return (
      <Load key={chosen} from={() => read(anchor)}>
        {(verified) => <Version account={account} opened={opened} anchor={anchor} verified={verified} />}
      </Load>
    );
  }

  return (
    <>
      <article class="card">
        {anchor && chosen !== head.latest_version && <p class="notice warn">{words.earlier(head.latest_version)}</p>}
        {content()}
      </article>
      {isOwner(account, reach) && <Hiding account={account} head={head} onChanged={reload} />}
      <History account={account} opened={opened} address={address} shown={canRead ? chosen : undefined} />
      <Changes
        {...{ account, reach, opened, address }}
        latest={newest?.version === head.latest_version ? newest.verified : undefined}
        isEarlierShown={chosen !== head.latest_version}
        onChanged={() => {
          // The reader may have gone on meanwhile.
          if (location.hash.startsWith(`${address}/`)) location.replace(address);
          reload();
        }}
      />
    </>
  );
}

/** Give it the document's ID as its `key`. */
export function Viewer(props: Props): VNode {
  const { account, patient, reach, place, back } = props;
  const [id = ""] = place.rest;

  const link = useRef<HTMLAnchorElement>(null);
  useLayoutEffect(() => {
    scrollTo(0, 0);
    link.current?.focus();
  }, []);

  return (
    <>
      <p class="unprinted">
        <a class="button" href={href(place)} ref={link}>
          {back}
        </a>
      </p>
      <Load from={() => open(account, patient, id, reach)}>
        {(opened, reload) =>
          opened ? (
            <Document {...props} opened={opened} reload={reload} />
          ) : (
            <section class="card">
              <Heading>{text.records.viewer.unavailable}</Heading>
              <p>{text.records.viewer.unavailableAdvice}</p>
            </section>
          )
        }
      </Load>
    </>
  );
}
