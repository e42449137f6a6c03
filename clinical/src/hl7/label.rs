//! One message's label.

use std::collections::BTreeSet;

use medchain_sdk::fhir::SERVICE_SECTION;

use super::message::{person, split};
use super::segment::{Message, Segment};
use super::value::status;
use crate::date::{self, from_compact};
use crate::extract::Extract;
use crate::fact::Status;
use crate::label::{Format, Label, Obstacle, Subject};
use crate::lineage::Part;
use crate::words::{first, join, labelled};

/// Events that merge, link or renumber patients.
const MERGES: &[&str] =
    &["A18", "A24", "A30", "A34", "A35", "A36", "A37", "A39", "A40", "A41", "A42", "A43", "A44", "A45", "A46", "A47"];
/// Kinds of number: of an account, a visit, an order, a specimen, or a policy that a family shares.
const OF_NO_PERSON: &[&str] = &["AN", "ANC", "AND", "ANT", "VN", "ACSN", "FILL", "PLAC", "SID", "SN", "GN"];
const VISIT_EVENTS: &[(&str, &str)] = &[
    ("A01", "Admission"),
    ("A02", "Transfer"),
    ("A03", "Discharge"),
    ("A04", "Registration"),
    ("A05", "Pre-admission"),
    ("A08", "Update of patient information"),
    ("A11", "Cancelled admission"),
    ("A12", "Cancelled transfer"),
    ("A13", "Cancelled discharge"),
    ("A60", "Update of allergies"),
];

fn all<'a>(message: &'a Message, name: &'static str) -> impl Iterator<Item = Segment<'a>> {
    message.segments().filter(move |segment| segment.name() == name)
}

fn first_date(fields: &[(Segment, usize)]) -> String {
    fields.iter().find_map(|(segment, field)| from_compact(&segment.at(*field, 1))).unwrap_or_default()
}

/// Such as `Glucose, Sodium`, each once.
fn listed(names: impl Iterator<Item = String>) -> String {
    let mut seen = BTreeSet::new();
    join(names.filter(|name| seen.insert(name.clone())), ", ")
}

fn subject(pid: Segment) -> Subject {
    let mut subject = Subject::new(person(pid), &pid.at(7, 1));
    // An account's or a visit's number may equal somebody's record number, even under the same authority.
    let of_person =
        BTreeSet::from_iter(pid.values(3).filter(|id| !OF_NO_PERSON.contains(&id.at(5).as_str())).map(|id| id.at(1)));
    subject.numbers.retain(|id| of_person.contains(&id.value));

    let is_record_number = |kind: String| matches!(kind.as_str(), "" | "MR" | "MRN" | "PI");
    let bare = pid.values(3).find(|id| id.at(4).trim_matches('&').is_empty() && is_record_number(id.at(5)));
    subject.add_bare_number(&bare.map(|id| id.at(1)).unwrap_or_default());
    subject
}

fn protect(message: &Message, label: &mut Label) {
    for segment in message.segments() {
        match segment.name() {
            "TXA" => segment.values(18).for_each(|mark| label.mark(None, &mark.at(1).to_uppercase())),
            "ORC" => segment.values(28).for_each(|mark| label.mark(None, &mark.at(1).to_uppercase())),
            "PD1" if segment.at(12, 1) == "Y" => label.restricted = true,
            "PV2" if segment.at(22, 1) == "Y" => label.restricted = true,
            "ARV" if segment.at(2, 1) != "D" => label.restricted = true,
            // Its patient is not to see it, or not yet.
            "OBX" if segment.at(26, 1) == "SWTH" => label.mark(None, "NOPAT"),
            "PV1" if segment.at(10, 1) == "PSY" => drop(label.categories.insert("mental-health".into())),
            "DG1" => drop(label.concerns(&segment.concept(3))),
            _ => {}
        }
    }
}

/// A message with no number of its own is known again by what happened when.
fn happening(what: &str, when: &str) -> Option<String> {
    (!when.is_empty()).then(|| format!("{what} at {when}"))
}

fn report(message: &Message, label: &mut Label) {
    let (header, orders) = (message.first("MSH"), Vec::from_iter(all(message, "OBR")));
    let kinds = Vec::from_iter(orders.iter().map(|order| order.concept(4)));
    let tests = || listed(all(message, "OBX").map(|result| result.concept(3).name));
    label.title = first([listed(kinds.iter().map(|kind| kind.name.clone())), tests(), "Results".into()]);
    label.date = first_date(&[(message.first("OBR"), 7), (message.first("OBX"), 14), (header, 7)]);
    label.classify(&kinds);
    all(message, "OBX").for_each(|result| drop(label.concerns(&result.concept(3))));
    orders.iter().for_each(|order| label.imply(SERVICE_SECTION, &order.at(24, 1)));
    label.usual_category = orders.iter().all(|order| order.at(24, 1).is_empty()).then(|| "laboratory".into());

    let lineage = &mut label.lineage;
    let (mut placed, mut order, mut ordered_at) = (String::new(), String::new(), String::new());
    for segment in message.segments() {
        let written = match segment.name() {
            "ORC" => {
                placed = first([segment.at(3, 1), segment.at(2, 1)]);
                continue;
            }
            "OBR" => {
                let number = first([segment.at(3, 1), std::mem::take(&mut placed), segment.at(2, 1)]);
                lineage.names.extend((!number.is_empty()).then(|| format!("order {} {number}", message.sender)));
                (order, ordered_at) = (format!("{number} {}", segment.at(4, 1)), segment.at(7, 1));
                // In a report's status, `A` says that only some results are there.
                segment.at(25, 1).replace('A', "P")
            }
            "OBX" => {
                let test = format!("{order} {} {}", first([segment.at(3, 1), segment.at(3, 2)]), segment.at(4, 1));
                lineage.parts.insert(Part { test, observed: first([&segment.at(14, 1), &ordered_at]) });
                segment.at(11, 1)
            }
            _ => continue,
        };
        // `X` and `N` say only that a test was not done.
        lineage.is_correction |= status(&written) == Some(Status::Corrected) || matches!(written.as_str(), "D" | "W");
        lineage.is_unfinished |= status(&written) == Some(Status::Preliminary);
    }
    lineage.replaces = lineage.names.clone();
    let first_part = lineage.parts.first().filter(|_| lineage.names.is_empty());
    lineage.mentions.extend(first_part.and_then(|part| happening(&part.test, &part.observed)));
    let reported = orders.iter().filter_map(|order| from_compact(&order.at(22, 1))).max_by_key(|at| date::instant(at));
    lineage.issued = reported.unwrap_or_else(|| first_date(&[(header, 7)]));
}

fn note(message: &Message, event: &str, label: &mut Label) {
    let (header, note) = (message.first("MSH"), message.first("TXA"));
    label.title = first([note.all(25), note.names(2), "Note".into()]);
    label.date = first_date(&[(note, 4), (note, 6), (note, 7), (header, 7)]);
    label.classify(&[note.concept(2)]);

    let name = |field| {
        let number = note.at(field, 1);
        (!number.is_empty()).then(|| format!("note {} {number}", message.sender))
    };
    let (lineage, has_text) = (&mut label.lineage, all(message, "OBX").next().is_some());
    // A bare notice takes no text's place, unless it cancels it. An addendum is a document of its own.
    if has_text || event == "T11" {
        lineage.names.extend(name(12).filter(|_| name(12) != name(13) || !matches!(event, "T05" | "T06")));
        lineage.replaces = lineage.names.iter().cloned().chain(name(13).filter(|_| event == "T10")).collect();
    }
    lineage.mentions.extend([12, 13].into_iter().filter_map(name));
    lineage.is_correction = matches!(event, "T03" | "T04" | "T07" | "T08" | "T09" | "T10" | "T11");
    lineage.is_unfinished = !matches!(note.at(17, 1).as_str(), "AU" | "LA" | "") || note.at(19, 1) == "UN";
    lineage.issued = first_date(&[(message.first("EVN"), 2), (header, 7)]);
}

pub fn label(text: &str) -> Result<Label, String> {
    let [text] = &split(text, &mut Extract::default())[..] else { return Err("it is not one HL7 message".into()) };
    let message = Message::parse(text).ok_or("it looks like HL7 v2, but cannot be parsed")?;
    let (header, mut label) = (message.first("MSH"), Label::new(Format::Hl7));
    let (kind, event) = (header.at(9, 1), first([header.at(9, 2), message.first("EVN").at(1, 1)]));
    (label.reference, label.subject) = (header.at(10, 1), subject(message.first("PID")));

    let people = BTreeSet::from_iter(all(&message, "PID").map(|pid| [3, 5, 7].map(|field| pid.all(field))));
    if people.len() > 1 {
        label.obstruct(Obstacle::SeveralPeople);
    }
    if kind == "ADT" && MERGES.contains(&event.as_str()) || all(&message, "MRG").next().is_some() {
        label.obstruct(Obstacle::Merge);
    }
    protect(&message, &mut label);

    match kind.as_str() {
        "ORU" => report(&message, &mut label),
        "MDM" => note(&message, &event, &mut label),
        "VXU" => {
            let vaccines = listed(all(&message, "RXA").map(|given| given.concept(5).name));
            label.title = first([labelled("Vaccination:", vaccines), "Vaccination".into()]);
            label.date = first_date(&[(message.first("RXA"), 3), (header, 7)]);
            label
                .lineage
                .mentions
                .extend(all(&message, "RXA").filter_map(|given| happening(&given.at(5, 1), &given.at(3, 1))));
        }
        "ADT" => {
            let known = VISIT_EVENTS.iter().find(|(code, _)| *code == event);
            label.title = known.map_or_else(|| format!("Visit event {event}"), |(_, name)| (*name).into());
            label.date = first_date(&[(message.first("EVN"), 6), (message.first("EVN"), 2), (header, 7)]);
            label.lineage.mentions.extend(happening(&event, &message.first("EVN").at(2, 1)));
        }
        _ => return Err(format!("a message of type {kind:.10} is not filed; ORU, MDM, VXU and ADT are")),
    }
    Ok(label)
}
