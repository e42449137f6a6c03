/** One version of a document, verified, under what its reader must know first. */

import type { VNode } from "preact";
import { categoriesOf } from "../../client/metadata";
import { Content } from "../content/Content";
import { Download } from "../content/media";
import type { Account } from "../net/account";
import type { Verified } from "../net/documents";
import type { Anchor, Listed } from "../net/types";
import { Heading } from "../ui/parts";
import { when } from "../ui/words";
import { Marks } from "./Marks";

interface Props {
  account: Account;
  anchor: Anchor;
  verified: Verified;
  listed?: Listed;
}

function Banner({ title, children }: { title: string; children: string }): VNode {
  return (
    <p class="notice bad banner" role="alert">
      <strong>{title}</strong> {children}
    </p>
  );
}

/** What a grantee gets in place of a retracted version. */
export function Withheld({ anchor }: { anchor: Anchor }): VNode {
  return (
    <>
      <Heading>
        {anchor.document_id}, version {anchor.version}
      </Heading>
      <Banner title="This version was retracted.">
        Only the patient can still open it. A later version gives the reason.
      </Banner>
    </>
  );
}

export function Version({ account, anchor, verified, listed }: Props): VNode {
  const { metadata, content, offline } = verified;
  const retracted = verified.retracted || listed?.status === "retracted";
  const categories = categoriesOf({ categories: listed?.categories, metadata }).join(", ");
  const facts = [categories, account.name(anchor.author, anchor.anchored_at), when(anchor.anchored_at)].filter(Boolean);
  const filename = metadata.filename || anchor.document_id;
  return (
    <>
      <div class="row spread">
        <div class="row">
          <Heading>{metadata.title || filename}</Heading>
          <Marks status={retracted ? "retracted" : undefined} metadata={metadata} />
        </div>
        <Download content={content} name={retracted ? `RETRACTED-${filename}` : filename} />
      </div>
      <p class="quiet">
        {anchor.document_id}, version {anchor.version} · {facts.join(" · ")}
      </p>
      {retracted && (
        <Banner title="This version was retracted.">
          Do not rely on it: it may be wrong, or about another person. A later version gives the reason.
        </Banner>
      )}
      {metadata.retraction && !retracted && (
        <Banner title="This is a retraction.">
          Every version before it is withdrawn, and must not be relied on. The reason is below.
        </Banner>
      )}
      <p class={retracted ? "quiet" : "notice good"}>
        Verified in this browser: the content and its details match the anchor in block {anchor.height}.
        {offline && " The hospital served it while cut off from the chain."}
      </p>
      <Content document={verified} />
    </>
  );
}
