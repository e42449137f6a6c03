/** One version of a document, verified, under what its reader must know first. */

import type { VNode } from "preact";
import { categoriesOf } from "../../client/metadata";
import { Content } from "../content/Content";
import { Download } from "../content/media";
import type { Account } from "../net/account";
import type { Verified } from "../net/documents";
import type { Anchor } from "../net/types";
import { text } from "../text";
import { Details, Heading } from "../ui/parts";
import { categoryWords, when } from "../ui/words";
import { Marks } from "./Marks";
import type { Opened } from "./opened";
import { exactDate, formatWords, typeOf } from "./parts/words";
import { isByPatient } from "./reach";

interface Props {
  account: Account;
  anchor: Anchor;
  verified: Verified;
  opened: Opened;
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
      <Heading>{text.records.version(anchor.document_id, anchor.version)}</Heading>
      <Banner title={text.records.viewer.retracted}>{text.records.viewer.withheld}</Banner>
    </>
  );
}

export function Version({ account, opened: { head, described, catalogue }, anchor, verified }: Props): VNode {
  const words = text.records.viewer;
  const { metadata, content, offline } = verified;
  const listed = described.get(anchor.version);
  const retracted = verified.retracted || listed?.status === "retracted";
  const isPatients = isByPatient(head, metadata);
  const filename = metadata.filename || head.id;

  const what = [
    metadata.date && text.records.dated(exactDate(metadata.date)),
    metadata.code && (typeOf(catalogue, metadata.code)?.name ?? metadata.code),
    !metadata.retraction && formatWords(metadata.content_type),
  ];
  const filing = [
    text.records.version(head.id, anchor.version),
    categoriesOf({ categories: listed?.categories, metadata }).map(categoryWords).join(", "),
    isPatients ? text.records.thePatient : account.name(anchor.author, anchor.anchored_at),
    text.records.filed(when(anchor.anchored_at)),
  ];

  return (
    <>
      <div class="row spread">
        <div class="row">
          <Heading>{metadata.retraction ? text.records.marks.statuses.retracted : metadata.title || filename}</Heading>
          <Marks
            status={retracted ? "retracted" : undefined}
            metadata={metadata}
            isByPatient={isPatients}
            isHidden={head.hidden}
          />
        </div>
        <Download
          content={content}
          name={`${retracted ? "RETRACTED-" : ""}${isPatients ? "FROM-PATIENT-" : ""}${filename}`}
        />
      </div>
      <p>{what.filter(Boolean).join(" · ")}</p>
      <p class="quiet">{filing.filter(Boolean).join(" · ")}</p>
      {retracted && <Banner title={words.retracted}>{words.unreliable}</Banner>}
      {metadata.retraction && !retracted && <Banner title={words.retraction}>{words.retractionMeans}</Banner>}
      {isPatients && !metadata.retraction && <p class="notice warn">{words.byPatient}</p>}
      <div class={retracted ? "quiet" : "notice good"}>
        <p>
          {words.verified} {offline && words.offline}
        </p>
        <Details>
          <span lang={text.language}>{words.proof(anchor.height)}</span>
        </Details>
      </div>
      <Content document={verified} />
    </>
  );
}
