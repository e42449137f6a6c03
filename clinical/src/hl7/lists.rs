//! The segments that each hold one allergy, diagnosis, procedure, vaccination or visit.

use super::segment::{Message, Segment};
use crate::date::from_compact;
use crate::extract::Extract;
use crate::fact::{Concept, Fact, Section, State};
use crate::words::{self, first, join, labelled};

/// AL1 and IAM agree up to their fifth field.
pub fn allergy(segment: Segment, notes: String, extract: &mut Extract) {
    let mut fact = Fact::new(Section::Allergies, segment.concept(3), State::Current);
    fact.category = match segment.at(2, 1).as_str() {
        "DA" => "medication",
        "FA" => "food",
        "EA" | "AA" | "PA" | "LA" => "environment",
        _ => "",
    }
    .into();
    let severity = match segment.at(4, 1).as_str() {
        "SV" => "severe".into(),
        "MO" => "moderate".into(),
        "MI" => "mild".into(),
        "U" => String::new(),
        _ => segment.names(4),
    };
    fact.note([segment.names(5), severity, notes]);

    if segment.name() == "AL1" {
        fact.date = extract.date(&segment.at(6, 1), from_compact);
        return extract.add(fact);
    }
    fact.date = extract.date(&first([segment.at(11, 1), segment.at(13, 1)]), from_compact);
    fact.identity = labelled(segment.sender(), segment.at(7, 1));
    let (state, word) = match (segment.at(6, 1).as_str(), segment.at(17, 1).as_str()) {
        ("D", _) | (_, "E") => (State::Negated, "deleted, or entered in error".into()),
        (_, "" | "C") => (State::Current, String::new()),
        (_, "I") => (State::Past, "inactive".into()),
        (_, "U" | "P" | "S" | "D") => (State::Unconfirmed, "not confirmed".into()),
        (_, other) => (State::Unconfirmed, format!("status {other:.20}")),
    };
    fact.state = state;
    fact.note([word]);
    extract.add(fact);
}

pub fn diagnosis(segment: Segment, extract: &mut Extract) {
    let described = Concept::new([segment.at(3, 2), segment.all(4), segment.concept(3).name], segment.concept(3).code);
    // A diagnosis belongs to its visit. Nothing in it says that it has ended.
    let (state, detail) = match (segment.at(21, 1).as_str(), segment.at(6, 1).as_str()) {
        ("D", _) => (State::Negated, "deleted".into()),
        (_, "F") => (State::Current, "a visit's final diagnosis".into()),
        (_, "A") => (State::Unconfirmed, "the diagnosis on admission".into()),
        (_, "W") => (State::Unconfirmed, "a working diagnosis".into()),
        (_, other) => (State::Unconfirmed, join(["a visit's diagnosis".into(), labelled("of type", other)], " ")),
    };
    let date = extract.date(&segment.at(5, 1), from_compact);
    extract.add(Fact { detail, date, ..Fact::new(Section::Problems, described, state) });
}

pub fn procedure(segment: Segment, extract: &mut Extract) {
    let described = Concept::new([segment.at(3, 2), segment.all(4), segment.concept(3).name], segment.concept(3).code);
    let (state, detail) = if segment.at(20, 1) == "D" { (State::Negated, "deleted") } else { (State::Past, "") };
    let date = extract.date(&segment.at(5, 1), from_compact);
    extract.add(Fact { detail: detail.into(), date, ..Fact::new(Section::Procedures, described, state) });
}

pub fn vaccination(segment: Segment, route: Option<Segment>, extract: &mut Extract) {
    // CVX 998 stands for no vaccine, and 999 for an amount that is not known.
    if segment.at(5, 1) == "998" {
        return;
    }
    let (state, detail) = match (segment.at(21, 1).as_str(), segment.at(20, 1).as_str()) {
        ("D", _) => (State::Negated, "deleted".into()),
        (_, "" | "CP") if segment.at(18, 1).is_empty() => (State::Past, String::new()),
        (_, "" | "RE") => (State::Negated, "refused".into()),
        (_, "NA") => (State::Negated, "not given".into()),
        (_, "PA") => (State::Unconfirmed, "given in part".into()),
        (_, other) => (State::Unconfirmed, format!("status {other:.20}")),
    };
    let date = extract.date(&segment.at(3, 1), from_compact);
    let mut fact = Fact { detail, date, ..Fact::new(Section::Immunizations, segment.concept(5), state) };

    let amount = Some(segment.at(6, 1)).filter(|amount| amount != "999").unwrap_or_default();
    fact.note([
        segment.names(18),
        words::quantity(&amount, &segment.at(7, 1)),
        route.map(|route| route.names(1)).unwrap_or_default(),
    ]);
    extract.add(fact);
}

pub fn visit(message: &Message, segment: Segment, extract: &mut Extract) {
    let name = match segment.at(2, 1).as_str() {
        "I" => "Inpatient stay",
        "E" => "Emergency visit",
        "O" | "R" => "Outpatient visit",
        "B" => "Obstetric visit",
        "P" => "Pre-admission",
        // The message is about the person, and no visit.
        "N" => return,
        _ => "Visit",
    };
    let (state, detail) = match message.first("MSH").at(9, 2).as_str() {
        "A11" | "A23" | "A27" | "A38" => (State::Negated, "cancelled"),
        "A05" | "A14" => (State::Unconfirmed, "planned"),
        "A03" => (State::Past, ""),
        _ if !segment.at(45, 1).is_empty() => (State::Past, ""),
        _ => (State::Unconfirmed, "no discharge is recorded"),
    };

    let mut fact = Fact { detail: detail.into(), ..Fact::new(Section::Visits, Concept::named(name), state) };
    (fact.date, fact.ends) =
        (extract.date(&segment.at(44, 1), from_compact), extract.date(&segment.at(45, 1), from_compact));
    fact.note([labelled("for", message.first("PV2").names(3))]);
    extract.add(fact);
}
