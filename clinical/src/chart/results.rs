//! Each test's readings, with the best value first.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use medchain_sdk::proto::catalogue;
use serde::Serialize;

use super::said::{Said, by_author, sources};
use crate::date::{self, is_before, is_same};
use crate::fact::{Code, Fact, Status};
use crate::source::Source;
use crate::words::{first, join, join_some, labelled};

/// One type of test. It has at least one reading.
#[derive(Debug, Serialize)]
pub struct Test {
    pub system: String,
    pub code: String,
    pub name: String,
    /// Why the first reading may not be the whole story. Mostly empty.
    pub caution: String,
    pub history: Vec<Reading>,
}

#[derive(Debug, Serialize)]
pub struct Reading {
    /// As exact as its source, or empty.
    pub date: String,
    pub value: String,
    pub status: Status,
    pub flag: String,
    pub range: String,
    pub note: String,
    /// The first of `sources`.
    #[serde(flatten)]
    pub source: Source,
    pub sources: Vec<Source>,
}

/// From the best on. The latest is the newest of the best that a test has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Worth {
    Settled,
    Preliminary,
    Undated,
    Unclear,
    NoValue,
    PatientsOwn,
    Void,
}

impl Status {
    /// Empty for one that needs no word.
    pub fn warning(self) -> &'static str {
        match self {
            Self::Unknown | Self::Final => "",
            Self::Unconfirmed => "unconfirmed",
            Self::Unclear => "unclear",
            Self::Replaced => "replaced",
            Self::Preliminary => "preliminary",
            Self::Corrected => "corrected",
            Self::Cancelled => "cancelled",
        }
    }
}

impl Test {
    /// What must be read together with its first reading.
    pub fn remarks(&self) -> String {
        join([&self.caution, &self.history[0].note], "; ")
    }
}

impl Reading {
    fn worth(&self) -> Worth {
        match self.status {
            Status::Cancelled | Status::Replaced => Worth::Void,
            _ if self.source.by_patient => Worth::PatientsOwn,
            Status::Unclear => Worth::Unclear,
            _ if self.value.is_empty() => Worth::NoValue,
            _ if self.date.is_empty() => Worth::Undated,
            Status::Preliminary => Worth::Preliminary,
            _ => Worth::Settled,
        }
    }

    pub fn day(&self) -> &str {
        if self.date.is_empty() { "undated" } else { date::day(&self.date) }
    }

    /// The value, which never stands without its status.
    pub fn shown(&self) -> String {
        let (value, warning) = (first([&self.value, "no value"]), self.status.warning());
        if warning.is_empty() { value } else { format!("{value} [{warning}]") }
    }

    /// Such as `6.4 mmol/L [preliminary], high (2026-01-10)`.
    pub fn summary(&self) -> String {
        format!("{} ({})", join([&self.shown(), &self.flag], ", "), self.day())
    }
}

/// Of two versions of one result.
fn replaces(new: &Fact, old: &Fact) -> bool {
    let (status, former) = (new.measurement.status, old.measurement.status);
    let is_later = is_before(&old.stated, &new.stated) && status >= former.min(Status::Unknown);
    let is_further = status > former && !is_before(&new.stated, &old.stated);
    status > Status::Replaced && (is_later || is_further || former == Status::Preliminary && status > former)
}

fn is_repeat(one: &Fact, other: &Fact) -> bool {
    (&one.measurement.value, one.measurement.status) == (&other.measurement.value, other.measurement.status)
}

/// Marks the readings that a later version with the same identifier has replaced or cancelled.
fn apply_corrections(said: &mut [Said]) {
    let mut by_identity = BTreeMap::<_, Vec<_>>::new();
    for (index, one) in said.iter().enumerate().filter(|(_, one)| !one.fact.identity.is_empty()) {
        by_identity.entry(one.fact.identity.clone()).or_default().push(index);
    }

    let mut replaced = Vec::new();
    for versions in by_identity.values() {
        let fact = |index: &usize| &said[*index].fact;
        // A monitor sends a whole series under one number. A correction of a lone result may mend its time too,
        // unless it is a later version of its document: it has then taken its own result's place already.
        let mut by_time = BTreeMap::<_, Vec<_>>::new();
        let is_mending =
            |index: &&usize| fact(index).measurement.status >= Status::Corrected && said[**index].source.version == 1;
        let times: BTreeSet<_> =
            versions.iter().filter(|index| !is_mending(index)).map(|index| date::instant(&fact(index).date)).collect();
        for index in versions {
            by_time
                .entry(if times.len() > 1 { date::instant(&fact(index).date) } else { None })
                .or_default()
                .push(index);
        }

        for rivals in by_time.values() {
            let newest =
                rivals.iter().copied().reduce(|best, next| if replaces(fact(next), fact(best)) { next } else { best });
            let is_replaced = |old: &&&usize| {
                newest.map(fact).is_some_and(|new| replaces(new, fact(old)) && !is_repeat(new, fact(old)))
            };
            replaced.extend(rivals.iter().filter(is_replaced).map(|index| **index));
        }
    }
    replaced.into_iter().for_each(|index| said[index].fact.measurement.status = Status::Replaced);
}

/// A clinician's comes before any of the patient's own, unless it is void.
fn history(said: Vec<Said>) -> Vec<Reading> {
    let mut history = Vec::from_iter(by_author(said).into_iter().flat_map(readings));
    history.sort_by_key(Reading::worth);
    history
}

fn readings(mut said: Vec<Said>) -> Vec<Reading> {
    for Said { fact, .. } in said.iter_mut().filter(|one| one.fact.is_withdrawn) {
        fact.measurement.status = Status::Cancelled;
    }
    apply_corrections(&mut said);

    let mut repeats = BTreeMap::<_, Vec<_>>::new();
    for one in said.iter().filter(|one| !one.fact.is_withdrawn) {
        let Fact { date, measurement, .. } = &one.fact;
        repeats
            .entry((date::instant(date), date.len() > 10, &measurement.value, measurement.status))
            .or_default()
            .push(one);
    }
    let reading = |same: Vec<&Said>| {
        let all = |part: fn(&Fact) -> &String| join(same.iter().map(|one| part(&one.fact)), "; ");
        Reading {
            date: same[0].fact.date.clone(),
            value: same[0].fact.measurement.value.clone(),
            status: same[0].fact.measurement.status,
            flag: all(|fact| &fact.measurement.flag),
            range: all(|fact| &fact.measurement.range),
            note: all(|fact| &fact.detail),
            source: same[0].source.clone(),
            sources: sources(same.iter().copied()),
        }
    };

    // Of two for one time, the one that was issued later comes first.
    let mut repeats = Vec::from_iter(repeats.into_values());
    repeats.sort_by_cached_key(|same| Reverse(same.iter().map(|one| date::instant(&one.fact.stated)).max()));
    let mut readings = Vec::from_iter(repeats.into_iter().map(reading));
    readings.sort_by_cached_key(|one| (one.worth(), Reverse((date::instant(&one.date), one.status))));
    readings
}

/// Names the readings that may be newer than the first, so that ranking them lower hides none.
fn caution(history: &[Reading]) -> String {
    let [best, others @ ..] = history else { return String::new() };
    let may_be_newer =
        others.iter().filter(|other| other.worth() != Worth::Void && !is_before(&other.date, &best.date));
    let says_more = |other: &&Reading| other.value != best.value || !is_same(&other.date, &best.date);
    let is_outdone =
        |other: &&Reading| other.date.len() > 10 && is_same(&other.date, &best.date) && other.status < best.status;

    let named = may_be_newer.filter(says_more).filter(|other| !is_outdone(other)).map(|other| {
        let label = match () {
            () if is_before(&best.date, &other.date) => "newer:",
            // Such as two organisms from one culture.
            () if other.source == best.source && is_same(&other.date, &best.date) => "in the same document:",
            () if other.date.len() > 10 && is_same(&other.date, &best.date) => "CONFLICT, for the same time:",
            () => "may be newer:",
        };
        labelled(label, other.summary())
    });
    join_some(named.collect(), "; ")
}

pub(super) fn merge(said: Vec<Said>, catalogue: &[catalogue::Entry]) -> Vec<Test> {
    let mut by_test = BTreeMap::<_, Vec<_>>::new();
    for one in said {
        let concept = &one.fact.concept;
        // Two values with no name are not known to be of one test.
        let by_name = || (String::new(), first([concept.name.clone(), format!("(not named, {})", by_test.len() + 1)]));
        let listed = |code: &str| catalogue.iter().find(|entry| entry.code == code).map(|entry| entry.system.clone());
        let key = match concept.code.clone() {
            // A document's own code may lack its system, where the catalogue has it only once.
            Some(Code { system, code }) if system.is_empty() => (listed(&code).unwrap_or_default(), code),
            Some(Code { system, code }) => (system, code),
            None => by_name(),
        };
        by_test.entry(key).or_default().push(one);
    }

    let test = |((system, code), mut said): ((String, String), Vec<Said>)| {
        said.sort_by_key(|one| one.source.by_patient);
        let listed =
            catalogue.iter().filter(|entry| entry.system == system && entry.code == code).map(|entry| &entry.name);
        let written = said.iter().map(|one| &one.fact.concept.name).filter(|name| !name.starts_with(&code));
        let name = first(listed.chain(written).chain(said.iter().map(|one| &one.fact.concept.name)).chain([&code]));
        let history = history(said);
        (!history.is_empty()).then(|| Test { caution: caution(&history), system, code, name, history })
    };
    let mut tests = Vec::from_iter(by_test.into_iter().filter_map(test));
    tests.sort_by_cached_key(|test| test.name.to_lowercase());
    tests
}
