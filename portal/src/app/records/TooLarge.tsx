/** A version that the page cannot hold, as its hospital lists it. */

import type { VNode } from "preact";
import { MIB } from "../content/limits";
import type { Account } from "../net/account";
import { MAX_MIB } from "../net/documents";
import type { Anchor, DocumentHead, Listed } from "../net/types";
import { text } from "../text";
import { Heading } from "../ui/parts";
import { when } from "../ui/words";
import { Marks } from "./Marks";
import { exactDate } from "./parts/words";
import { isByPatient } from "./reach";

export function isTooLarge({ size = 0 }: Listed): boolean {
  return size > MAX_MIB * MIB;
}

interface Props {
  account: Account;
  head: DocumentHead;
  anchor: Anchor;
  listed: Listed;
}

export function TooLarge({ account, head, anchor, listed: { status, metadata, size = 0 } }: Props): VNode {
  const words = text.records.viewer;
  const isStudy = metadata?.content_type === "application/zip" && account.gateway(anchor.author) !== undefined;
  const command = `medchain doc get ${head.id} --version ${anchor.version}`;
  const about = [
    metadata?.date && text.records.dated(exactDate(metadata.date)),
    text.records.version(head.id, anchor.version),
    account.name(anchor.author, anchor.anchored_at),
    text.records.filed(when(anchor.anchored_at)),
  ];

  return (
    <>
      <div class="row">
        <Heading>{metadata?.title || metadata?.filename || head.id}</Heading>
        <Marks status={status} metadata={metadata} isByPatient={isByPatient(head, metadata)} isHidden={head.hidden} />
      </div>
      <p class="quiet">{about.filter(Boolean).join(" · ")}</p>
      {isStudy && <p class="notice">{text.content.study}</p>}
      <div class="notice warn">
        <p>{words.elsewhere(Math.ceil(size / MIB), MAX_MIB, account.hospitalName(head.hospital_id))}</p>
        <code class="command">{command}</code>
      </div>
    </>
  );
}
