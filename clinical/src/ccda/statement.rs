//! What reading any of CDA's statements takes: its times, its status, and what can change its meaning.

use super::node::Node;
use crate::date;
use crate::extract::Extract;
use crate::fact::{Fact, State};
use crate::words::{first, join};

pub struct Reader<'a> {
    pub extract: &'a mut Extract,
    /// The document's own time.
    pub stated: String,
}

/// The related observations with this LOINC or HL7 code.
pub fn related_by_code<'a>(statement: Node<'a>, code: &str) -> impl Iterator<Item = Node<'a>> {
    statement.related().map(|(_, inner)| inner).filter(move |inner| inner.child("code").attribute("code") == code)
}

/// What a status observation says, where there is one that is understood.
pub fn observed_state(statement: Node) -> Option<(State, String)> {
    let value = related_by_code(statement, "33999-4").next()?.child("value");
    let words = value.concept().name.to_lowercase();
    let (state, word) = match (value.attribute("code"), words.as_str()) {
        ("55561003", _) | (_, "active") => (State::Current, ""),
        ("90734009", _) => (State::Current, "chronic"),
        ("7087005" | "255227004", _) => (State::Current, "intermittent or recurrent"),
        ("73425007", _) | (_, "inactive") => (State::Past, "inactive"),
        ("413322009", _) | (_, "resolved") => (State::Past, "resolved"),
        ("392521001", _) | (_, "prior history") => (State::Past, "prior history"),
        (_, "no longer active" | "discontinued" | "expired") => (State::Past, words.as_str()),
        ("421139008", _) | (_, "on hold") => (State::Unconfirmed, "on hold"),
        ("415684004", _) => (State::Unconfirmed, "suspected"),
        ("410516002", _) => (State::Negated, "ruled out"),
        (_, "" | "ordered") => return None,
        (_, other) => (State::Unconfirmed, other),
    };
    Some((state, word.into()))
}

/// Reasons, such as an indication or why a vaccine was refused.
pub fn reasons(statement: Node) -> String {
    let reasons = statement.related().filter(|(relationship, _)| relationship.attribute("typeCode") == "RSON");
    join(reasons.map(|(_, reason)| first([reason.values(), reason.child("code").concept().name])), ", ")
}

impl Reader<'_> {
    /// Its start and its end. A schedule is neither.
    pub fn times(&mut self, statement: Node) -> (String, String) {
        let is_span = |time: &Node| !matches!(time.data_type(), "PIVL_TS" | "EIVL_TS" | "SXPR_TS");
        let time = statement.or_missing(statement.children("effectiveTime").find(is_span));
        let start = first([
            time.child("low").attribute("value"),
            time.attribute("value"),
            time.child("center").attribute("value"),
        ]);
        (
            self.extract.date(&start, date::from_compact),
            self.extract.date(time.child("high").attribute("value"), date::from_compact),
        )
    }

    pub fn doubt(&mut self, fact: &mut Fact, cause: &str) {
        fact.doubt(&format!("MEANING UNCLEAR: {cause} may change it"));
        self.extract.gap(format!("{cause} was not understood, so the entry is shown as unconfirmed"));
    }

    /// Applies what holds for every statement, and keeps the fact unless it is someone else's.
    pub fn finish(&mut self, statement: Node, mut fact: Fact) {
        if statement.with_enclosing().any(|one| one.child("subject").exists()) {
            return self.extract.gap("an entry is about someone else, and was left out");
        }

        let id = statement.child("id");
        if !id.attribute("root").is_empty() && id.attribute("nullFlavor").is_empty() {
            fact.identity = format!("{}|{}", id.attribute("root"), id.attribute("extension"));
        }
        fact.stated.clone_from(&self.stated);
        fact.note(related_by_code(statement, "48767-8").map(|comment| comment.child("text").text()));
        fact.is_withdrawn =
            statement.with_enclosing().any(|one| one.child("statusCode").attribute("code") == "nullified");

        let is_turned = |(relationship, _): (Node, Node)| relationship.is_negated();
        if statement.with_enclosing().skip(1).any(Node::is_negated)
            || statement.with_enclosing().any(|one| one.related().any(is_turned))
        {
            self.doubt(&mut fact, "a negation around an entry");
        }
        self.extract.add(fact);
    }
}
