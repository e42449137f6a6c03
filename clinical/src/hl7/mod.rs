//! HL7 v2: ORU, ADT, VXU and MDM, one message or a file of them.
//!
//! Order: `segment`, `message`, `lists`, `value`, `passage`, `results`, `label`.

mod label;
mod lists;
mod message;
mod passage;
mod results;
mod segment;
mod value;

use std::collections::BTreeSet;

pub use self::label::label;
pub use self::message::is_hl7;
use self::message::{person, split};
use self::results::Order;
use self::segment::{Message, Segment};
use crate::date;
use crate::extract::Extract;
use crate::fact::Section;
use crate::words::join;

/// They say nothing of the patient's health, or are read together with another segment.
const SUPPORTING: &[&str] = &[
    "MSH", "SFT", "UAC", "EVN", "PID", "PD1", "NK1", "PV1", "PV2", "ROL", "PRT", "GT1", "IN1", "IN2", "IN3", "UB1",
    "UB2", "FT1", "CTD", "CTI", "TQ1", "TQ2", "SPM", "DRG", "ARV", "RXR", "CON",
];

pub fn read(text: &str, extract: &mut Extract) {
    let texts = split(text, extract);
    let parsed = Vec::from_iter(texts.iter().map(|text| Message::parse(text)));
    if parsed.is_empty() || parsed.iter().any(Option::is_none) {
        extract.gap("it looks like HL7 v2, but a message in it cannot be read");
    }

    let messages = Vec::from_iter(parsed.iter().flatten());
    let persons = Vec::from_iter(
        messages.iter().flat_map(|message| message.segments()).filter(|segment| segment.name() == "PID"),
    );
    let people: BTreeSet<_> = persons
        .iter()
        .map(|person| (person.at(3, 1), person.at(5, 1).to_lowercase(), person.at(5, 2).to_lowercase()))
        .collect();
    if people.len() > 1 {
        return extract.about_several(persons.iter().copied().map(person));
    }
    extract.person = persons.first().copied().map(person).unwrap_or_default();
    if persons.iter().any(|person| person.at(30, 1) == "Y" || !person.at(29, 1).is_empty()) {
        extract.gap("it says that a person in it has died");
    }

    messages.into_iter().for_each(|message| read_message(message, extract));
}

fn read_message(message: &Message, extract: &mut Extract) {
    let segments = Vec::from_iter(message.segments());
    let header = message.first("MSH");
    let (kind, before) = (header.at(9, 1), extract.facts.len());
    if !matches!(kind.as_str(), "ORU" | "OUL" | "ADT" | "VXU" | "MDM") {
        return extract.gap(format!("a message of type {kind:.10} is not read"));
    }

    let (mut order, mut unread) = (Order::new(message), BTreeSet::new());
    // In an OUL the specimen stands before its orders, and otherwise after each.
    let (mut annotated, mut specimen) = ("", None);
    for (index, segment) in segments.iter().copied().enumerate() {
        if extract.is_full() {
            return;
        }
        if !matches!(segment.name(), "NTE" | "PRT") {
            annotated = segment.name();
        }
        let following = |name| {
            segments[index + 1..]
                .iter()
                .copied()
                .take_while(|next: &Segment| matches!(next.name(), "NTE" | "PRT" | "RXR"))
                .filter(move |next| next.name() == name)
        };
        let notes = || join(following("NTE").map(|note| note.all(3)), " ");
        match segment.name() {
            "OBR" => {
                let own = segments[index + 1..].iter().take_while(|next| !matches!(next.name(), "ORC" | "OBR"));
                let own = own.copied().find(|next| next.name() == "SPM" && kind != "OUL");
                order.begin(message, segment, notes(), extract);
                order.take_specimen(own.or(specimen), extract);
            }
            "ORC" | "TXA" => order.begin(message, segment, notes(), extract),
            "SPM" if kind == "OUL" => specimen = Some(segment),
            "OBX" => order.observe(segment, notes(), extract),
            "AL1" | "IAM" => lists::allergy(segment, notes(), extract),
            "DG1" => lists::diagnosis(segment, extract),
            "PR1" => lists::procedure(segment, extract),
            "RXA" if kind == "VXU" => lists::vaccination(segment, following("RXR").next(), extract),
            "PV1" if kind == "ADT" => lists::visit(message, segment, extract),
            "NTE" if matches!(annotated, "ORC" | "OBR" | "TXA" | "OBX" | "AL1" | "IAM") => {}
            "NTE" => extract.gap(format!("a note was not placed: {:.300}", segment.all(3))),
            name if SUPPORTING.contains(&name) => {}
            name => drop(unread.insert(name)),
        }
    }
    order.finish(extract);
    if !unread.is_empty() {
        extract.gap(format!("these segments were not read: {}", join(unread, ", ")));
    }

    let (sent, is_test) =
        (extract.date(&header.at(7, 1), date::from_compact), matches!(header.at(11, 1).as_str(), "T" | "D"));
    if is_test {
        extract.gap("it is marked as a message for training or debugging");
    }
    let is_cancellation = kind == "ADT" && lists::CANCELLATIONS.contains(&header.at(9, 2).as_str());
    for fact in &mut extract.facts[before..] {
        if is_cancellation && matches!(fact.section, Section::Problems | Section::Procedures) {
            fact.doubt("of a visit that was cancelled");
        }
        if fact.stated.is_empty() {
            fact.stated.clone_from(&sent);
        }
        if is_test && fact.section != Section::Visits {
            fact.doubt("from a message for training or debugging");
        }
    }
}
