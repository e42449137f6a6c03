//! C-CDA and CCD. A section's code says what its entries are.
//!
//! Order: `depth`, `node`, `header`, `statement`, `concerns`, `medication`, `events`, `label`.

mod concerns;
mod depth;
mod events;
mod header;
mod label;
mod medication;
mod node;
mod statement;

use std::collections::BTreeSet;

use self::header::{parse, person};
pub use self::label::label;
use self::node::{Narrative, Node};
use self::statement::Reader;
use crate::date;
use crate::extract::Extract;
use crate::fact::{Concept, Fact, Section, State};
use crate::words::{first, join};

/// In any one element of an entry.
const MAX_PARTS: usize = 500;
/// Medication that was given during a visit, or taken before it. Neither list says what is taken now.
const EARLIER_MEDICATION: &[&str] = &["29549-3", "18610-6", "42346-7"];

fn kind_of(section: Node) -> Option<Section> {
    Some(match section.child("code").attribute("code") {
        "48765-2" | "10155-0" => Section::Allergies,
        "10160-0" | "10183-2" | "75311-1" => Section::Medications,
        code if EARLIER_MEDICATION.contains(&code) => Section::Medications,
        "11450-4" | "11348-0" | "11535-2" | "78375-3" | "46241-6" | "42347-5" | "29548-5" => Section::Problems,
        "30954-2" | "8716-3" | "29762-2" => Section::Results,
        "47519-4" => Section::Procedures,
        "11369-6" => Section::Immunizations,
        "46240-8" => Section::Visits,
        "121070" | "121072" | "121076" | "18782-3" | "19005-8" | "51848-0" | "55110-1" => Section::Conclusions,
        // By the template, for a section whose code is local.
        _ if section.has_template(&["2.6", "2.6.1"]) => Section::Allergies,
        _ if section.has_template(&["2.1", "2.1.1"]) => Section::Medications,
        _ if section.has_template(&["2.5", "2.5.1"]) => Section::Problems,
        _ if section.has_template(&["2.3", "2.3.1"]) => Section::Results,
        _ => return None,
    })
}

pub fn read(text: &str, extract: &mut Extract) {
    let document = match parse(text) {
        Ok(Some(document)) => document,
        Ok(None) => return extract.not_machine_readable(),
        Err(why) => return extract.gap(why),
    };

    let narrative = Narrative::of(&document);
    let root = Node::root(&document, &narrative);
    if root.children("recordTarget").count() > 1 {
        return extract.about_several(root.children("recordTarget").map(person));
    }
    extract.person = person(root.child("recordTarget"));

    let body = root.path(&["component", "structuredBody"]);
    if !body.exists() {
        return extract.not_machine_readable();
    }
    let stated = extract.date(root.child("effectiveTime").attribute("value"), date::from_compact);
    let (mut reader, mut unread) = (Reader { extract, stated }, Vec::new());
    read_sections(&mut reader, body, None, &mut unread);
    if !unread.is_empty() {
        extract.gap(format!("these sections were not read: {}", join(unread, ", ")));
    }
}

/// A subsection with no known code is of its parent's kind.
fn read_sections(reader: &mut Reader, parent: Node, inherited: Option<Section>, unread: &mut Vec<String>) {
    for section in parent.children("component").map(|component| component.child("section")) {
        let title = first([section.child("title").text(), section.child("code").concept().name, "(untitled)".into()]);
        if section.child("subject").exists() || section.child("code").attribute("code") == "10157-6" {
            reader.extract.gap(format!("the section {title:.80} is about someone else, and was left out"));
            continue;
        }

        let (kind, text) = (kind_of(section).or(inherited), section.child("text").text());
        let entries = Vec::from_iter(section.children("entry").map(Node::statement));
        match kind {
            None if text.is_empty() && entries.is_empty() => {}
            None => unread.push(format!("{title:.80}")),
            Some(Section::Conclusions) if !text.is_empty() => {
                let fact = Fact::new(Section::Conclusions, Concept::named(&title), State::Past);
                reader.extract.add(Fact { detail: text, date: reader.stated.clone(), ..fact });
            }
            Some(_) if entries.is_empty() && !text.is_empty() => {
                reader.extract.gap(format!("the section {title:.80} has only text, which starts: {text:.300}"));
            }
            Some(kind) => {
                let before = reader.extract.facts.len();
                read_entries(reader, section, kind, &title);
                if matches!(kind, Section::Allergies | Section::Medications | Section::Problems) {
                    note_rows_without_entry(reader.extract, section, before, &title);
                }
            }
        }
        read_sections(reader, section, kind, unread);
    }
}

fn read_entries(reader: &mut Reader, section: Node, kind: Section, title: &str) {
    let is_earlier = EARLIER_MEDICATION.contains(&section.child("code").attribute("code"));
    for entry in section.children("entry").map(Node::statement) {
        if reader.extract.is_full() {
            return;
        }
        if entry.has_more_parts_than(MAX_PARTS) {
            reader
                .extract
                .gap(format!("an entry of the section {title:.80} has over {MAX_PARTS} parts, and was not read"));
        } else if !read_entry(reader, kind, entry, is_earlier) {
            reader.extract.gap(format!("an entry of the section {title:.80} was not understood"));
        }
    }
}

/// What a person signed is the narrative, and it may list more than the entries do. `before` facts are not the section's.
fn note_rows_without_entry(extract: &mut Extract, section: Node, before: usize, title: &str) {
    let rows = Vec::from_iter(section.child("text").rows());
    if rows.len() <= extract.facts.len() - before {
        return;
    }

    let words = |text: &str| Vec::from_iter(text.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase));
    let named =
        BTreeSet::from_iter(extract.facts[before..].iter().map(|fact| words(&fact.concept.name).swap_remove(0)));
    let referred = BTreeSet::from_iter(section.children("entry").flat_map(Node::rows_referred_to).map(Node::id));
    for text in rows.into_iter().filter(|row| !referred.contains(&row.id())).map(Node::excerpt) {
        if text.contains(char::is_alphanumeric)
            && !words(&text).iter().any(|word| !word.is_empty() && named.contains(word))
        {
            extract.gap(format!("the section {title:.80} has this only as text: {text:.200}"));
        }
    }
}

/// False if it has no shape that its section is known to have.
fn read_entry(reader: &mut Reader, kind: Section, entry: Node, is_earlier: bool) -> bool {
    match (kind, entry.name()) {
        (Section::Allergies | Section::Problems, _) => return concerns::read(reader, kind, entry),
        (Section::Medications, "act") => {
            let drugs = Vec::from_iter(entry.related().filter(|(_, inner)| inner.name() == "substanceAdministration"));
            drugs.iter().for_each(|(_, drug)| medication::read(reader, *drug, is_earlier));
            return !drugs.is_empty();
        }
        (Section::Medications, "substanceAdministration") => medication::read(reader, entry, is_earlier),
        (Section::Immunizations, "substanceAdministration") => events::immunization(reader, entry),
        (Section::Results, "organizer" | "observation") => events::results(reader, entry),
        (Section::Procedures, "procedure" | "act" | "observation") => events::procedure(reader, entry),
        (Section::Visits, "encounter") => events::visit(reader, entry),
        _ => return false,
    }
    true
}
