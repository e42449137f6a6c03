//! Whether one document takes another's place. The chart reads only a document's newest version, so a document
//! becomes another's next version only if it leaves none of that one's results out.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use medchain_sdk::fhir::Token;
use serde::{Deserialize, Serialize};

use crate::{date, words};

/// A long run of versions is known by its newest names.
const MAX_NAMES: usize = 256;

/// One result of a report.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Part {
    pub test: String,
    pub observed: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Lineage {
    /// What a later document may call this one.
    pub(crate) names: Vec<String>,
    pub(crate) replaces: Vec<String>,
    /// What it is about and never replaces, such as an addendum's parent.
    pub(crate) mentions: Vec<String>,
    /// Empty for a document that is replaced as a whole.
    pub(crate) parts: BTreeSet<Part>,
    pub(crate) issued: String,
    /// Its author's version number, or 0.
    pub(crate) number: u64,
    pub(crate) is_correction: bool,
    pub(crate) is_unfinished: bool,
}

/// What a new document is to one that was filed before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Replaces,
    /// The same, if it is meant to put that one's time right.
    MayReplace,
    /// It came late, and the other has taken its place already.
    IsReplaced,
    Apart,
}

impl Lineage {
    /// That of a FHIR DocumentReference. Its `own` identifiers together name it, and `relatesTo` may use any one of
    /// them or of its `aliases`.
    pub fn of_identifiers(own: &[Token], aliases: &[Token], replaced: &[Token], doc_status: &str) -> Self {
        let name = |token: &Token| format!("identifier {token}");
        let whole = (!own.is_empty()).then(|| format!("all of {}", words::join(own.iter().map(name), ", ")));
        Self {
            names: own.iter().chain(aliases).map(name).chain(whole.clone()).collect(),
            replaces: replaced.iter().map(name).chain(whole).collect(),
            is_correction: !replaced.is_empty() || doc_status == "amended",
            is_unfinished: doc_status == "preliminary",
            ..Self::default()
        }
    }

    /// Two documents that share none of these are apart.
    pub fn keys(&self) -> BTreeSet<&str> {
        self.names.iter().chain(&self.replaces).chain(&self.mentions).map(String::as_str).collect()
    }

    /// Whether it only tells of other documents.
    pub fn is_notice(&self) -> bool {
        self.names.is_empty() && self.replaces.is_empty() && self.parts.is_empty() && self.is_correction
    }

    /// Another time is another measurement, unless `may_retime`.
    fn covers(&self, other: &Self, may_retime: bool) -> bool {
        let tests = BTreeSet::from_iter(self.parts.iter().map(|part| &part.test));
        let is_retimed = |part: &Part| (may_retime || part.observed.is_empty()) && tests.contains(&part.test);
        let keeps_count = self.parts.len() >= other.parts.len();
        keeps_count && other.parts.iter().all(|part| self.parts.contains(part) || is_retimed(part))
    }

    fn refers_to(&self, other: &Self) -> bool {
        self.replaces.iter().any(|name| other.names.contains(name))
    }

    fn would_replace(&self, other: &Self) -> bool {
        self.refers_to(other) && self.covers(other, false) && (self.is_correction || other.is_unfinished)
    }

    fn age_beside(&self, other: &Self) -> Ordering {
        let stage = |one: &Self| (one.is_correction, !one.is_unfinished);
        match (self.refers_to(other), other.refers_to(self)) {
            (true, false) => Ordering::Greater,
            (false, true) => Ordering::Less,
            _ if self.number != other.number && self.number.min(other.number) > 0 => self.number.cmp(&other.number),
            _ if date::is_before(&self.issued, &other.issued) => Ordering::Less,
            _ if date::is_before(&other.issued, &self.issued) => Ordering::Greater,
            _ => stage(self).cmp(&stage(other)),
        }
    }

    /// `arrival` compares this one's with the filed one's. It decides where nothing in the two does.
    pub fn relation_to(&self, filed: &Self, arrival: Ordering) -> Relation {
        match self.age_beside(filed).then(arrival) {
            Ordering::Less if filed.would_replace(self) => Relation::IsReplaced,
            Ordering::Greater if self.would_replace(filed) => Relation::Replaces,
            Ordering::Greater if self.is_correction && self.refers_to(filed) && self.covers(filed, true) => {
                Relation::MayReplace
            }
            _ => Relation::Apart,
        }
    }

    /// That of a document whose earlier versions had `earlier`.
    pub fn following(mut self, earlier: &Self) -> Self {
        for (own, inherited) in [(&mut self.names, &earlier.names), (&mut self.replaces, &earlier.replaces)] {
            let further = Vec::from_iter(inherited.iter().filter(|name| !own.contains(name)).cloned());
            own.extend(further.into_iter().take(MAX_NAMES));
        }
        self
    }
}
