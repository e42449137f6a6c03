//! Results, procedures, immunizations and visits.

use super::concerns;
use super::medication::product;
use super::node::Node;
use super::statement::{Reader, reasons};
use crate::fact::{Code, Concept, Fact, Measurement, Section, State, Status};
use crate::words::{self, first, join, labelled};

fn event(reader: &mut Reader, section: Section, statement: Node, concept: Concept) -> Fact {
    let status = statement.child("statusCode").attribute("code");
    let (state, detail) = match (statement.attribute("moodCode"), status) {
        _ if statement.is_negated() => (State::Negated, "not done".into()),
        (_, "cancelled") => (State::Negated, "cancelled".into()),
        ("EVN" | "", "completed") => (State::Past, String::new()),
        ("EVN" | "", "") if section == Section::Visits => (State::Past, String::new()),
        ("EVN" | "", "aborted") => (State::Past, "stopped".into()),
        ("EVN" | "", "active") => (State::Current, "in progress".into()),
        ("EVN" | "", other) => (State::Unconfirmed, first([other, "its status is not given"])),
        _ => (State::Unconfirmed, "planned".into()),
    };
    let concept = concept.or(|| Concept::named(&statement.child("text").text()));
    Fact { detail, date: reader.times(statement).0, ..Fact::new(section, concept, state) }
}

pub fn procedure(reader: &mut Reader, statement: Node) {
    let mut fact = event(reader, Section::Procedures, statement, statement.child("code").concept());
    fact.note(statement.children("targetSiteCode").map(|site| site.concept().name));
    fact.note([statement.values(), labelled("reason:", reasons(statement))]);
    reader.finish(statement, fact);
}

pub fn immunization(reader: &mut Reader, statement: Node) {
    let mut fact = event(reader, Section::Immunizations, statement, product(statement));
    let reactions =
        statement.related().filter(|(_, inner)| inner.has_template(&["4.9"])).map(|(_, reaction)| reaction.values());
    fact.note([
        statement.child("doseQuantity").quantity(),
        labelled("reason:", reasons(statement)),
        labelled("reaction:", join(reactions, ", ")),
    ]);
    reader.finish(statement, fact);
}

pub fn visit(reader: &mut Reader, statement: Node) {
    let mut fact = event(reader, Section::Visits, statement, statement.child("code").concept());
    fact.concept = fact.concept.or(|| Concept::named("Visit"));
    fact.note([labelled("for", reasons(statement))]);
    let day_of_visit = first([&fact.date, &reader.stated]);
    reader.finish(statement, fact);

    // A visit's diagnosis held on that day, and the problem list may know better since.
    let mut reader = Reader { extract: reader.extract, stated: day_of_visit };
    for (_, diagnosis) in statement.related().filter(|(_, inner)| inner.has_template(&["4.80"])) {
        if !concerns::read(&mut reader, Section::Problems, diagnosis) {
            reader.extract.gap("a visit's diagnosis was not understood");
        }
    }
}

/// An organizer's observations, or one that stands alone.
pub fn results(reader: &mut Reader, statement: Node) {
    match statement.name() {
        "observation" => result(reader, statement),
        "organizer" if statement.child("component").exists() => {
            statement.children("component").for_each(|component| results(reader, component.statement()));
        }
        _ => reader.extract.gap("a part of a result is no observation, and was not read"),
    }
}

/// What was measured or asked.
fn test(observation: Node) -> Concept {
    let (code, value) = (observation.child("code"), observation.values());
    match code.attribute("code") {
        _ if observation.has_template(&["4.78", "4.78.2"]) => {
            Concept::new(["Smoking status".into()], Code::new("LOINC", "72166-2"))
        }
        // All assertions share this code, and one is no later value of another.
        "ASSERTION" => Concept::named(&value),
        // A whole row of the table would carry this value into the name of later ones.
        _ => code.concept().or(|| {
            let text = observation.child("text").text();
            let number = value.split(' ').next().filter(|number| !number.is_empty());
            Concept::named(if number.is_some_and(|number| text.contains(number)) && code.concept().code.is_some() {
                ""
            } else {
                &text
            })
        }),
    }
}

fn result(reader: &mut Reader, observation: Node) {
    let mut fact = Fact::new(Section::Results, test(observation), State::Current);
    fact.date = first(Vec::from_iter(observation.with_enclosing().map(|one| reader.times(one).0)));
    fact.note(["methodCode", "targetSiteCode"].map(|name| observation.child(name).concept().name));
    let end = reader.times(observation).1;
    if end != fact.date {
        fact.note([labelled("until", end)]);
    }

    let flag = |code: Node| words::flag(code.attribute("code")).map_or_else(|| code.concept().name, str::to_owned);
    let range = |range: Node| {
        let whose = range.child("interpretationCode");
        let whose = if whose.attribute("code") == "N" { String::new() } else { labelled("for", flag(whose)) };
        join([first([range.values(), range.child("text").text()]), whose], " ")
    };
    let written = observation.child("statusCode").attribute("code");
    fact.measurement = Measurement {
        value: observation.values(),
        status: match written {
            "completed" => Status::Final,
            "active" | "new" | "held" | "suspended" => Status::Preliminary,
            "aborted" | "cancelled" | "nullified" => Status::Cancelled,
            "obsolete" => Status::Replaced,
            "" => Status::Unknown,
            _ => Status::Unclear,
        },
        flag: join(observation.children("interpretationCode").map(flag), ", "),
        range: join(observation.children("referenceRange").map(|one| range(one.child("observationRange"))), "; "),
    };

    let has_unread_value = fact.measurement.value.is_empty()
        && observation.children("value").any(|value| value.attribute("nullFlavor").is_empty());
    match observation.attribute("moodCode") {
        _ if observation.is_negated() => reader.doubt(&mut fact, "the negation of a result"),
        _ if has_unread_value => reader.doubt(&mut fact, "the type of a result's value"),
        _ if fact.measurement.status == Status::Unclear => {
            reader.doubt(&mut fact, &format!("the status \"{written:.40}\""))
        }
        "EVN" | "" => {}
        mood => reader.doubt(&mut fact, &format!("the mood {mood:.10}")),
    }
    reader.finish(observation, fact);
}
