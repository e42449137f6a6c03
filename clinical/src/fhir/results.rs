//! Observations and reports.

use super::element::Element;
use super::entry::{Entry, IN_ERROR};
use crate::fact::{Fact, Measurement, Section, State, Status};
use crate::words::{self, first, join, labelled};

const EFFECTIVE: &[&str] = &["effectiveDateTime", "effectiveInstant", "effectivePeriod.start", "effectivePeriod.end"];

/// `None` for a status that R4 does not have.
fn status(written: &str) -> Option<Status> {
    Some(match written {
        "final" => Status::Final,
        "amended" | "corrected" | "appended" => Status::Corrected,
        "registered" | "preliminary" | "partial" => Status::Preliminary,
        "cancelled" | IN_ERROR => Status::Cancelled,
        "" | "unknown" => Status::Unknown,
        _ => return None,
    })
}

fn flag(holder: Element) -> String {
    let word = |concept: Element| {
        let known = concept.each("coding").find_map(|coding| words::flag(&coding.text("code")));
        known.map_or_else(|| concept.concept().name, str::to_owned)
    };
    join(holder.each("interpretation").map(word), ", ")
}

fn ranges(holder: Element) -> String {
    let one = |range: Element| {
        let whose =
            join([range.names("type"), range.names("appliesTo"), labelled("age", range.at("age").range())], ", ");
        join([first([range.range(), range.text("text")]), labelled("for", whose)], " ")
    };
    join(holder.each("referenceRange").map(one), "; ")
}

/// The resource's own time, or else its report's, or else that of its issue.
fn dated(entry: &mut Entry, fact: &mut Fact) {
    let report = entry.resource.report;
    let of_report = |entry: &mut Entry, paths| report.map(|report| entry.date_in(report, paths)).unwrap_or_default();
    fact.stated = first([entry.date(&["issued"]), of_report(entry, &["issued"])]);
    fact.date = first([entry.date(EFFECTIVE), of_report(entry, EFFECTIVE)]);
    if fact.date.is_empty() && !fact.stated.is_empty() {
        fact.date.clone_from(&fact.stated);
        fact.note(["dated by its issue"]);
    }
}

pub fn observation(entry: &mut Entry) {
    let (body, written) = (entry.body(), entry.body().status("status", &[]));
    let mut common = Fact::new(Section::Results, entry.named(body.at("code").concept()), State::Current);
    dated(entry, &mut common);
    common.is_withdrawn = written == IN_ERROR;
    common.note([body.names("bodySite"), body.names("method"), body.at("specimen").text("display")]);

    let is_panel = body.has("component") || body.has("hasMember");
    for (index, holder) in [body].into_iter().chain(body.each("component")).enumerate() {
        let value = holder.choice("value");
        if index == 0 && is_panel && value.as_deref() == Some("") {
            continue;
        }

        let mut fact = common.clone();
        if index > 0 {
            fact.concept = holder.at("code").concept();
            fact.note([labelled("part of", &common.concept.name)]);
        }
        let (flag, range) = (flag(holder), ranges(holder));
        fact.measurement = Measurement {
            value: value.clone().unwrap_or_default(),
            status: status(&written).unwrap_or_default(),
            flag,
            range,
        };
        fact.note([holder.names("dataAbsentReason")]);

        if value.is_none() {
            entry.doubt(&mut fact, "the type of its value");
        } else if status(&written).is_none() {
            entry.doubt(&mut fact, &format!("the status \"{written:.40}\""));
        }
        entry.finish(fact);
    }
}

pub fn report(entry: &mut Entry) {
    let body = entry.body();
    let (name, is_in_error) = (body.names("code"), body.status("status", &[]) == IN_ERROR);
    if body.has("presentedForm") || body.has("media") {
        entry.extract.gap("DiagnosticReport: its attachment is not read");
    }
    for _ in body.each("result").filter(|result| entry.resources.resolve(entry.resource, *result).is_none()) {
        entry.extract.gap(format!("DiagnosticReport: a result of {name:.80} is not in the document"));
    }

    let conclusion = join([body.text("conclusion"), body.names("conclusionCode")], "; ");
    if conclusion.is_empty() && !is_in_error {
        if !["result", "presentedForm", "media"].iter().any(|member| body.has(member)) {
            entry.extract.gap(format!("DiagnosticReport: {name:.80} has no coded result and no conclusion"));
        }
        return;
    }

    let (done, open) = (State::Past, State::Unconfirmed);
    let states = [
        ("final", done),
        ("amended", done),
        ("corrected", done),
        ("appended", done),
        ("registered", open),
        ("partial", open),
        ("preliminary", open),
        ("cancelled", State::Negated),
    ];
    let mut fact = entry.fact(Section::Conclusions, body.at("code").concept(), "status", &states);
    fact.note([conclusion]);
    dated(entry, &mut fact);
    entry.finish(fact);
}
