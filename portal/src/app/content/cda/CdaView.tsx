/** A C-CDA document, or any other CDA, as its header and the narrative that its author attested. */

import { h, type VNode } from "preact";
import { reason } from "../../ui/async";
import { Facts } from "../Facts";
import { PlainText } from "../PlainText";
import { codeOf, documentFacts, sectionFacts, whyMissing } from "./header";
import { narrative } from "./narrative";
import { UnstructuredBody } from "./UnstructuredBody";
import { all, decodeXml, first, parseXml, wordsOf } from "./xml";

function titleOf(element: Element): string {
  return wordsOf(first(element, "title")) || codeOf(first(element, "code")) || "Untitled";
}

/** An empty section must not read as "nothing to report". */
function absenceWords(section: Element): string {
  const entries = all(section, "entry").length;
  if (entries > 0) return `This section has no narrative. Its coded entries (${entries}) are only in the download.`;

  const why = whyMissing(section);
  return why ? `This section has no narrative: ${why}.` : "This section has no narrative.";
}

function Section({ section, level }: { section: Element; level: number }): VNode {
  const text = first(section, "text");
  const hasNarrative = text && (wordsOf(text) !== "" || text.querySelector("renderMultiMedia") !== null);
  const subsections = all(section, "component/section");
  const isOnlyHeading = subsections.length > 0 && !first(section, "entry");
  const facts = sectionFacts(section);

  return (
    <section>
      {h(`h${Math.min(level, 6)}`, null, titleOf(section))}
      {facts.length > 0 && <Facts facts={facts} />}
      {hasNarrative && <div class="narrative">{narrative(text)}</div>}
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
  if (sections.length === 0) return <p class="notice warn">This document has no sections.</p>;
  return sections.map((section) => <Section section={section} level={4} />);
}

export function CdaView({ content, contentType }: { content: Uint8Array; contentType: string }): VNode {
  const { text, doubt } = decodeXml(content, contentType);

  let root: Element;
  try {
    root = parseXml(text);
  } catch (error) {
    return (
      <>
        <p class="notice warn">This C-CDA document is not laid out, because {reason(error)}. Its source follows.</p>
        <PlainText text={text} />
      </>
    );
  }

  return (
    <div class="record">
      {doubt && <p class="notice warn">{doubt}</p>}
      <h3>{titleOf(root)}</h3>
      <Facts facts={documentFacts(root)} />
      {body(root)}
    </div>
  );
}
