//! Every section but the results. Repeats become one entry, and so does a contradiction.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::said::{Said, sources};
use crate::date::{self, day, is_before};
use crate::fact::{Code, Section, State};
use crate::source::Source;
use crate::words::{self, first, join, labelled};

const UNNAMED: &str = "(not named)";

#[derive(Debug, Serialize)]
pub struct Entry {
    pub name: String,
    pub state: State,
    /// One line.
    pub detail: String,
    /// As exact as its source, or empty.
    pub date: String,
    pub sources: Vec<Source>,
    #[serde(skip)]
    pub(crate) code: Option<Code>,
    /// Of a drug that is taken now.
    #[serde(skip)]
    pub(crate) dose: String,
    /// It stands for "none known", and names nothing.
    #[serde(skip)]
    pub(crate) denies_all: bool,
}

impl State {
    pub fn name(self) -> &'static str {
        match self {
            Self::Conflict => "conflict",
            Self::Current => "current",
            Self::Unconfirmed => "unconfirmed",
            Self::Negated => "negated",
            Self::Past => "past",
        }
    }
}

/// Something that happened once, so that two days are two entries.
fn is_event(section: Section) -> bool {
    !matches!(section, Section::Allergies | Section::Medications | Section::Problems)
}

pub(super) fn merge(section: Section, mut said: Vec<Said>, today: &str) -> Vec<Entry> {
    for Said { fact, .. } in &mut said {
        if section == Section::Medications && fact.state == State::Current && is_before(&fact.ends, today) {
            fact.state = State::Past;
        }
    }
    drop_lone_withdrawals(&mut said);

    let groups = grouped(said, is_event(section));
    let affirmed = Vec::from_iter(
        groups.iter().flatten().filter(|one| matches!(one.fact.state, State::Current | State::Unconfirmed)),
    );
    let mut entries = Vec::from_iter(groups.iter().map(|group| match group.iter().all(|one| one.fact.denies_all) {
        true => denial(group, &affirmed),
        false => entry(section, group),
    }));

    // What needs a decision comes first. Events go by their dates.
    entries.sort_by_cached_key(|entry| {
        let urgency = if is_event(section) { entry.state.min(State::Current) } else { entry.state };
        (urgency, Reverse(date::instant(&entry.date)), entry.name.to_lowercase())
    });
    entries
}

/// What was entered in error says nothing by itself. Beside the entry that it withdraws, it contradicts it.
fn drop_lone_withdrawals(said: &mut Vec<Said>) {
    let standing = said.iter().filter(|one| !one.fact.is_withdrawn && !one.fact.identity.is_empty());
    let standing: BTreeMap<_, _> =
        standing.map(|one| (one.fact.identity.clone(), (one.fact.concept.clone(), one.fact.date.clone()))).collect();
    said.retain_mut(|Said { fact, .. }| {
        let withdrawn = standing.get(&fact.identity).filter(|_| fact.is_withdrawn);
        if let Some((concept, date)) = withdrawn.cloned() {
            (fact.concept, fact.date, fact.state, fact.detail) =
                (concept, date, State::Negated, "entered in error".into());
        }
        !fact.is_withdrawn || withdrawn.is_some()
    });
}

/// Facts belong together if they share their code or their name. One with neither stands alone.
fn grouped(said: Vec<Said>, by_day: bool) -> Vec<Vec<Said>> {
    let mut leaders = Vec::from_iter(0..said.len());
    let leader = |leaders: &[usize], mut index: usize| {
        while leaders[index] != index {
            index = leaders[index];
        }
        index
    };

    let mut first_with = BTreeMap::new();
    for (index, Said { fact, .. }) in said.iter().enumerate() {
        let code = fact.concept.code.as_ref().map(|code| format!("code {} {}", code.system, code.code));
        let name = Some(labelled("name", fact.concept.name.to_lowercase())).filter(|name| !name.is_empty());
        for key in code.into_iter().chain(name) {
            let other = *first_with.entry((key, if by_day { day(&fact.date) } else { "" })).or_insert(index);
            let (own, theirs) = (leader(&leaders, index), leader(&leaders, other));
            leaders[own.max(theirs)] = own.min(theirs);
        }
    }

    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (index, one) in said.into_iter().enumerate() {
        groups.entry(leader(&leaders, index)).or_default().push(one);
    }
    groups.into_values().collect()
}

fn state(section: Section, group: &[Said]) -> State {
    let those = |state| group.iter().filter(move |one| one.fact.state == state);
    let has = |state| those(state).next().is_some();
    let newest =
        |state| those(state).map(|one| one.fact.as_of()).max_by_key(|date| date::instant(date)).unwrap_or_default();
    // Whether it is certain that the last word was `later`.
    let follows = |later, earlier| those(earlier).all(|one| is_before(one.fact.as_of(), newest(later)));

    if has(State::Negated) {
        return match section {
            _ if group.iter().all(|one| one.fact.state == State::Negated) => State::Negated,
            // A drug that was once taken and must not be now, and a suspicion that was then ruled out.
            Section::Medications
                if !has(State::Current) && !has(State::Unconfirmed) && follows(State::Negated, State::Past) =>
            {
                State::Negated
            }
            Section::Problems
                if !has(State::Current) && !has(State::Past) && follows(State::Negated, State::Unconfirmed) =>
            {
                State::Negated
            }
            _ => State::Conflict,
        };
    }
    if is_event(section) {
        return [State::Past, State::Current].into_iter().find(|state| has(*state)).unwrap_or(State::Unconfirmed);
    }

    match (has(State::Current), has(State::Unconfirmed), has(State::Past)) {
        (true, ..) if section == Section::Medications && doses_differ(group) => State::Conflict,
        // A later word that the drug is on hold, or in doubt, must not hide behind the order.
        (true, true, _) if section == Section::Medications && follows(State::Unconfirmed, State::Current) => {
            State::Unconfirmed
        }
        (true, _, false) => State::Current,
        (true, _, true) if follows(State::Current, State::Past) => State::Current,
        // One order's end does not end another, and one source's "inactive" cures no allergy.
        (true, _, true) if section == Section::Problems && follows(State::Past, State::Current) => State::Past,
        (true, _, true) => State::Conflict,
        (false, true, true) if section != Section::Allergies && follows(State::Past, State::Unconfirmed) => State::Past,
        (false, true, _) => State::Unconfirmed,
        (false, false, _) => State::Past,
    }
}

/// Between documents. Within one, two doses are a regimen.
fn doses_differ(group: &[Said]) -> bool {
    let mut regimens = BTreeMap::<_, BTreeSet<_>>::new();
    for Said { fact, source } in
        group.iter().filter(|one| one.fact.state == State::Current && !one.fact.dose.is_empty())
    {
        regimens.entry(source).or_default().insert(fact.dose.to_lowercase());
    }
    BTreeSet::from_iter(regimens.values()).len() > 1
}

fn own_detail(Said { fact, .. }: &Said) -> String {
    let end = Some(day(&fact.ends)).filter(|end| *end != day(&fact.date)).unwrap_or_default();
    join([fact.detail.clone(), labelled("until", end)], "; ")
}

/// Such as `negated, 2026-01-06, DOC-2: refuted`.
fn statement(one: &Said) -> String {
    let when = first([day(one.fact.as_of()), "undated"]);
    join([format!("{}, {when}, {}", one.fact.state.name(), one.source.document_id), own_detail(one)], ": ")
}

fn entry(section: Section, group: &[Said]) -> Entry {
    let state = state(section, group);
    let mut ordered = Vec::from_iter(group);
    ordered.sort_by_cached_key(|one| (one.fact.state != state, Reverse(date::instant(one.fact.as_of()))));
    let name = first(ordered.iter().map(|one| one.fact.concept.name.as_str()).chain([UNNAMED]));

    let others = ordered.iter().map(|one| &one.fact.concept.name).filter(|other| !words::mentions(&name, other));
    let also = labelled("also written as", join(others, ", "));
    let (agreeing, others): (Vec<&Said>, Vec<_>) = ordered.iter().partition(|one| one.fact.state == state);
    let detail = match &agreeing[..] {
        [] => join(others.into_iter().map(statement), " | "),
        [newest, earlier @ ..] => {
            // An earlier dose must not read as part of the present one.
            let differing = earlier.iter().copied().filter(|one| !newest.fact.detail.contains(&one.fact.detail));
            let mut seen = BTreeSet::new();
            let rest = differing.chain(others).filter(|one| seen.insert((one.fact.state, &one.fact.detail)));
            join([own_detail(newest)].into_iter().chain(rest.map(|one| labelled("also", statement(one)))), " | ")
        }
    };
    let code = ordered.iter().find_map(|one| one.fact.concept.code.clone());
    let (detail, date) = (join([detail, also], " | "), ordered[0].fact.date.clone());
    let regimen = group.iter().filter(|one| state == State::Current && one.fact.state == state);
    let dose = join(regimen.map(|one| &one.fact.dose), "; and ");
    Entry { name, state, detail, date, sources: sources(group), code, dose, denies_all: false }
}

/// "No known allergy" takes nothing off the list. It conflicts with what was recorded by then.
fn denial(group: &[Said], affirmed: &[&Said]) -> Entry {
    let newest = group.iter().max_by_key(|one| date::instant(one.fact.as_of())).unwrap_or(&group[0]);
    let category = &newest.fact.category;
    let denied = affirmed
        .iter()
        .copied()
        .filter(|one| category.is_empty() || one.fact.category.is_empty() || one.fact.category == *category);
    let (later, contradicted): (Vec<_>, Vec<_>) =
        denied.partition(|one| is_before(newest.fact.as_of(), &first([&one.fact.date, &one.fact.stated])));

    let named = |said: &[&Said]| {
        let one = |one: &&Said| {
            format!(
                "{} ({}, {})",
                first([&one.fact.concept.name, UNNAMED]),
                first([day(&one.fact.date), "undated"]),
                one.source.document_id
            )
        };
        join(said.iter().map(one), ", ")
    };
    let (state, detail) = match (contradicted.is_empty(), later.is_empty()) {
        (false, _) => (
            State::Conflict,
            format!("{} says so, but these are recorded: {}", newest.source.document_id, named(&contradicted)),
        ),
        (true, false) => (State::Past, format!("recorded before {}", named(&later))),
        (true, true) => (State::Negated, newest.fact.detail.clone()),
    };
    let date = first([&newest.fact.date, &newest.fact.stated]);
    let (name, code) = (newest.fact.concept.name.clone(), newest.fact.concept.code.clone());
    Entry {
        name,
        state,
        detail,
        date,
        sources: sources(group.iter().chain(contradicted)),
        code,
        dose: String::new(),
        denies_all: true,
    }
}
