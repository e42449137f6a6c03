//! Every section but the results. Repeats become one entry, and so does a contradiction.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::said::{Said, by_author, sources};
use super::state::{is_event, state};
use crate::date::{self, day, is_before};
use crate::fact::{Code, Section, State};
use crate::source::Source;
use crate::words::{self, first, join, join_some, labelled};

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

pub(super) fn merge(section: Section, said: Vec<Said>, today: &str) -> Vec<Entry> {
    let mut entries = Vec::from_iter(by_author(said).into_iter().flat_map(|said| entries(section, said, today)));

    // What needs a decision comes first. Events go by their dates.
    entries.sort_by_cached_key(|entry| {
        let urgency = if is_event(section) { entry.state.min(State::Current) } else { entry.state };
        (urgency, Reverse(date::instant(&entry.date)), entry.name.to_lowercase())
    });
    entries
}

fn entries(section: Section, mut said: Vec<Said>, today: &str) -> Vec<Entry> {
    for Said { fact, .. } in &mut said {
        if section == Section::Medications && fact.state == State::Current && is_before(&fact.ends, today) {
            fact.state = State::Past;
        }
        if section == Section::Medications && fact.state == State::Current && date::is_days_before(today, &fact.date) {
            fact.state = State::Unconfirmed;
            fact.note(["it starts later"]);
        }
    }
    if section == Section::Conclusions {
        mark_earlier_versions(&mut said);
    }
    drop_lone_withdrawals(&mut said);

    let groups = grouped(said, is_event(section));
    let affirmed = Vec::from_iter(
        groups.iter().flatten().filter(|one| matches!(one.fact.state, State::Current | State::Unconfirmed)),
    );
    Vec::from_iter(groups.iter().map(|group| match group.iter().all(|one| one.fact.denies_all) {
        true => denial(group, &affirmed),
        false => entry(section, group),
    }))
}

fn mark_earlier_versions(said: &mut [Said]) {
    let mut newest = BTreeMap::<_, (String, String)>::new();
    for Said { fact, source } in said.iter().filter(|one| !one.fact.identity.is_empty()) {
        if newest.get(&fact.identity).is_none_or(|(stated, _)| date::instant(stated) < date::instant(&fact.stated)) {
            newest.insert(fact.identity.clone(), (fact.stated.clone(), source.document_id.clone()));
        }
    }
    for Said { fact, .. } in said.iter_mut().filter(|one| one.fact.state == State::Past) {
        if let Some((_, id)) = newest.get(&fact.identity).filter(|(stated, _)| is_before(&fact.stated, stated)) {
            (fact.state, fact.detail) =
                (State::Unconfirmed, join([&format!("a LATER VERSION is in {id}"), &fact.detail], "; "));
        }
    }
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
        let denial = fact.denies_all.then(|| format!("none {}", fact.category));
        for key in code.into_iter().chain(name).chain(denial) {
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

fn own_detail(Said { fact, .. }: &Said) -> String {
    let end = Some(day(&fact.ends)).filter(|end| *end != day(&fact.date)).unwrap_or_default();
    join([fact.detail.clone(), labelled("until", end)], "; ")
}

/// Such as `negated, 2026-01-06, DOC-2: refuted`.
fn statement(section: Section, one: &Said) -> String {
    let (when, began) = (first([day(one.fact.as_of()), "undated"]), day(&one.fact.date));
    let since = if is_event(section) || began == when { String::new() } else { labelled("since", began) };
    join(
        [
            format!("{}, {when}, {}", one.fact.state.name(), one.source.document_id),
            join([since, own_detail(one)], "; "),
        ],
        ": ",
    )
}

/// The newest that has the entry's state, and then each other that says more. An earlier dose must not read as part of it.
fn detail(section: Section, ordered: &[&Said], state: State) -> String {
    let episode =
        |one: &Said| if section == Section::Problems { day(&one.fact.date).to_owned() } else { String::new() };
    let mut seen = BTreeSet::new();
    let mut distinct =
        ordered.iter().copied().filter(|one| seen.insert((one.fact.state, &one.fact.detail, episode(one))));
    if ordered[0].fact.state != state {
        return join_some(distinct.map(|one| statement(section, one)).collect(), " | ");
    }

    let Some(newest) = distinct.next() else { return String::new() };
    let known = BTreeSet::from_iter(newest.fact.detail.split("; ").chain([""]));
    let says_more = |one: &&Said| {
        one.fact.state != state
            || !one.fact.detail.split("; ").all(|part| known.contains(part))
            || !["", &episode(newest)].contains(&episode(one).as_str())
    };
    let rest = distinct.filter(says_more).map(|one| labelled("also", statement(section, one)));
    join_some([own_detail(newest)].into_iter().chain(rest).collect(), " | ")
}

fn entry(section: Section, group: &[Said]) -> Entry {
    let state = state(section, group);
    let mut ordered = Vec::from_iter(group);
    ordered.sort_by_cached_key(|one| (one.fact.state != state, Reverse(date::instant(one.fact.as_of()))));
    let name = first(ordered.iter().map(|one| one.fact.concept.name.as_str()).chain([UNNAMED]));

    let others = ordered.iter().map(|one| &one.fact.concept.name).filter(|other| !words::mentions(&name, other));
    let also = labelled("also written as", join(others, ", "));
    let code = ordered.iter().find_map(|one| one.fact.concept.code.clone());
    let (detail, date) = (join([detail(section, &ordered, state), also], " | "), ordered[0].fact.date.clone());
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
        join_some(said.iter().map(one).collect(), ", ")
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
