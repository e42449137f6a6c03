//! A document's label, from its header.

use super::header::{parse, person};
use super::node::{Narrative, Node, V3};
use crate::date::from_compact;
use crate::label::{Format, Label, Obstacle, Subject};
use crate::lineage::Lineage;
use crate::words::{first, join};

fn written(id: Node) -> String {
    join([id.attribute("root"), id.attribute("extension")], "^")
}

fn parents_of<'a>(related: &Node<'a>) -> impl Iterator<Item = Node<'a>> + use<'a> {
    related.child("parentDocument").children("id")
}

fn lineage(root: Node, issued: String) -> Lineage {
    let name = |kind, id| Some(written(id)).filter(|id| !id.is_empty()).map(|id| format!("{kind} {id}"));
    let number = root.child("versionNumber").attribute("value").parse().unwrap_or_default();
    let set = name("set", root.child("setId")).filter(|_| number > 0);

    let relations = Vec::from_iter(root.children("relatedDocument"));
    let is_replacement = |related: &&Node| related.attribute("typeCode") == "RPLC";
    let parents = relations.iter().filter(is_replacement).flat_map(parents_of);
    let parents = Vec::from_iter(parents.filter_map(|id| name("document", id)));
    // Some senders keep an addendum in its parent's set.
    let set = set.filter(|_| relations.is_empty() || !parents.is_empty());

    Lineage {
        is_correction: !parents.is_empty() || set.is_some() && number > 1,
        names: name("document", root.child("id")).into_iter().chain(set.clone()).collect(),
        replaces: parents.into_iter().chain(set).collect(),
        mentions: relations.iter().flat_map(parents_of).filter_map(|id| name("document", id)).collect(),
        issued,
        number,
        ..Lineage::default()
    }
}

pub fn label(text: &str) -> Result<Label, String> {
    let document = parse(text)?.ok_or("it is XML, but no C-CDA document")?;
    let narrative = Narrative::of(&document);
    let (root, mut label) = (Node::root(&document, &narrative), Label::new(Format::Cda));

    let target = root.child("recordTarget");
    label.subject =
        Subject::new(person(target), target.path(&["patientRole", "patient", "birthTime"]).attribute("value"));
    if root.children("recordTarget").count() > 1 {
        label.obstruct(Obstacle::SeveralPeople);
    }

    let kind = root.child("code").concept();
    label.reference = written(root.child("id"));
    label.title = first([&root.child("title").text(), &kind.name, "Clinical document"]);
    label.date = from_compact(root.child("effectiveTime").attribute("value")).unwrap_or_default();
    label.classify(&[kind]);
    label.lineage = lineage(root, label.date.clone());

    // A section's mark counts for the whole, which is read as one.
    for mark in document.descendants().filter(|node| node.has_tag_name((V3, "confidentialityCode"))) {
        label.mark(None, mark.attribute("code").unwrap_or_default());
    }
    Ok(label)
}
