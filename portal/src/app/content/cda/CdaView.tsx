/** A C-CDA document, or any other CDA, as its header and the narrative that its author attested. */

import { h, type VNode } from "preact";
import { text } from "../../text";
import { reason } from "../../ui/async";
import { DoubtNotice } from "../DoubtNotice";
import { Facts } from "../Facts";
import { PlainText } from "../PlainText";
import { codeOf, documentFacts, sectionFacts, whyMissing } from "./header";
import { narrative } from "./narrative";
import { UnstructuredBody } from "./UnstructuredBody";
import { all, decodeXml, first, parseXml, wordsOf } from "./xml";

function titleOf(element: Element): string {
  return wordsOf(first(element, "title")) || codeOf(first(element, "code")) || text.content.cda.untitled;
}

/** An empty section must not read as "nothing to report". */
function absenceWords(section: Element): string {
  const entries = all(section, "entry").length;
  return entries > 0 ? text.content.cda.onlyEntries(entries) : text.content.cda.noNarrative(whyMissing(section));
}

function Section({ section, level }: { section: Element; level: number }): VNode {
  const written = first(section, "text");
  const hasNarrative = written && (wordsOf(written) !== "" || written.querySelector("renderMultiMedia") !== null);
  const subsections = all(section, "component/section");
  const isOnlyHeading = subsections.length > 0 && !first(section, "entry");
  const facts = sectionFacts(section);

  return (
    <section>
      {h(`h${Math.min(level, 6)}`, null, titleOf(section))}
      {facts.length > 0 && <Facts facts={facts} />}
      {hasNarrative && <div class="narrative">{narrative(written)}</div>}
      {!hasNarrative && !isOnlyHeading && <p class="quiet">{absenceWords(section)}</p>}
      {subsections.map((inner) => (
        <Section section={inner} level={level + 1} />
      ))}
    </section>
  );
}

function body(root: Element): VNode | VNode[] {
  const unstructured = first(root, "component/nonXMLBody/text");
  if (unstructured) return <UnstructuredBody body={unstructured} />;

  const sections = all(root, "component/structuredBody/component/section");
  if (sections.length === 0) return <p class="notice warn">{text.content.cda.noSections}</p>;
  return sections.map((section) => <Section section={section} level={4} />);
}

export function CdaView({ content, contentType }: { content: Uint8Array; contentType: string }): VNode {
  const { text: xml, doubt } = decodeXml(content, contentType);

  let root: Element;
  try {
    root = parseXml(xml);
  } catch (error) {
    return (
      <>
        <p class="notice warn">{text.content.cda.notLaidOut(reason(error))}</p>
        <PlainText text={xml} />
      </>
    );
  }

  return (
    <div class="record">
      {doubt && <DoubtNotice doubt={doubt} />}
      <h3>{titleOf(root)}</h3>
      <Facts facts={documentFacts(root)} />
      {body(root)}
    </div>
  );
}
