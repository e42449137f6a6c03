//! Allergies and problems: observations, each within a concern.

use super::node::Node;
use super::statement::{Reader, observed_state, related_by_code};
use crate::fact::{Concept, Fact, Section, State};
use crate::words::{self, first, join, labelled};

/// Codes that stand for any substance or any problem at all.
const ANYTHING: &[&str] = &["105590001", "410942007", "55607006", "64572001", "404684003"];
/// Observations that describe a concern, and are not its subject.
const DESCRIBING: &[&str] = &["33999-4", "SEV", "82606-5", "11323-3", "445518008", "225773000", "75328-5"];

/// False if it holds no observation.
pub fn read(reader: &mut Reader, section: Section, statement: Node) -> bool {
    if statement.name() == "observation" {
        observation(reader, section, statement);
        return true;
    }

    let is_subject = |inner: &Node| {
        matches!(inner.name(), "observation" | "act")
            && !DESCRIBING.iter().chain(&["48767-8"]).any(|code| inner.child("code").attribute("code") == *code)
    };
    let subjects = Vec::from_iter(statement.related().map(|(_, inner)| inner).filter(is_subject));
    let understood = subjects.iter().filter(|subject| read(reader, section, **subject)).count();
    understood > 0 && understood == subjects.len()
}

/// A status observation outranks the concern, since many systems mark every concern as completed.
fn state(section: Section, observation: Node, has_ended: bool, has_concern_ended: bool) -> (State, String) {
    let concern = observation.or_missing(observation.with_enclosing().nth(1));
    let by_concern = || match concern.child("statusCode").attribute("code") {
        // Older systems give every allergy an end, such as the day of the export.
        "active" if has_ended && section == Section::Allergies => {
            (State::Unconfirmed, "it has an end, yet is still followed".into())
        }
        _ if has_ended => (State::Past, String::new()),
        "active" => (State::Current, String::new()),
        "completed" | "aborted" if has_concern_ended => (State::Past, "no longer followed".into()),
        "" => (State::Unconfirmed, "its status is not given".into()),
        other => (State::Unconfirmed, format!("the concern is {other:.40}, with no end")),
    };
    observed_state(observation).or_else(|| observed_state(concern)).unwrap_or_else(by_concern)
}

fn observation(reader: &mut Reader, section: Section, observation: Node) {
    let concern = observation.or_missing(observation.with_enclosing().nth(1));
    let ((onset, end), (noted, concern_end)) = (reader.times(observation), reader.times(concern));
    let (state, word) = state(section, observation, !end.is_empty(), !concern_end.is_empty());
    let mut fact =
        Fact { detail: word, date: first([onset, noted]), ends: end, ..Fact::new(section, Concept::default(), state) };

    let value = observation.child("value");
    match section {
        Section::Allergies => allergy(observation, &mut fact),
        _ => {
            fact.concept = value.concept().or(|| Concept::named(&value.text()));
            fact.note(value.children("qualifier").map(|qualifier| qualifier.child("value").concept().name));
            fact.note(observation.children("targetSiteCode").map(|site| site.concept().name));
        }
    }

    let is_about_anything = fact.concept.name.is_empty()
        || fact.concept.code.as_ref().is_some_and(|code| ANYTHING.contains(&code.code.as_str()));
    if observation.is_negated() {
        (fact.state, fact.denies_all, fact.ends) = (State::Negated, is_about_anything, String::new());
        fact.detail = if is_about_anything { String::new() } else { "stated not to be so".into() };
    }
    if fact.denies_all {
        let what = if section == Section::Allergies {
            join([fact.category.as_str(), "allergy"], " ")
        } else {
            "problem".into()
        };
        fact.concept = Concept::named(&format!("No known {what}"));
    }
    fact.concept = fact.concept.or(|| Concept::named(&observation.child("text").text()));

    if !matches!(observation.attribute("moodCode"), "EVN" | "") {
        reader.doubt(&mut fact, &format!("the mood {:.10}", observation.attribute("moodCode")));
    }
    reader.finish(observation, fact);
}

fn allergy(observation: Node, fact: &mut Fact) {
    let value = observation.child("value");
    let agents = observation.children("participant").filter(|participant| participant.attribute("typeCode") == "CSM");
    let mut agents =
        agents.map(|agent| agent.path(&["participantRole", "playingEntity"]).substance()).collect::<Vec<_>>();
    fact.category = match value.attribute("code") {
        "416098002" | "419511003" | "59037007" => "medication",
        "414285001" | "418471000" | "235719002" => "food",
        "426232007" => "environment",
        _ => "",
    }
    .into();

    // With no agent, the value may be the whole of it, such as "Allergy to penicillin".
    let is_only_a_type =
        !fact.category.is_empty() || ["419199007", "420134006", "418038007"].contains(&value.attribute("code"));
    fact.concept = match agents.len() {
        _ if !is_only_a_type && agents.iter().all(|agent| agent.name.is_empty()) => value.concept(),
        0 | 1 => agents.pop().unwrap_or_default(),
        _ => Concept::named(&join(agents.iter().map(|agent| &agent.name), ", ")),
    };

    let graded = |holder, code| join(related_by_code(holder, code).map(Node::values), ", ");
    for (relationship, reaction) in observation.related().filter(|(_, inner)| inner.name() == "observation") {
        let is_reaction = reaction.has_template(&["4.9"]) || relationship.attribute("typeCode") == "MFST";
        if is_reaction && !DESCRIBING.contains(&reaction.child("code").attribute("code")) {
            let what = first([reaction.values(), reaction.child("text").text()]);
            fact.note([join(
                [if reaction.is_negated() { labelled("no", what) } else { what }, graded(reaction, "SEV")],
                ", ",
            )]);
        }
    }
    let criticality = graded(observation, "82606-5");
    fact.note([
        graded(observation, "SEV"),
        if words::mentions(&criticality, "criticality") { criticality } else { labelled("criticality", criticality) },
    ]);
}
