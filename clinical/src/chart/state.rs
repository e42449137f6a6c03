//! The one state of several facts about one thing.

use std::collections::{BTreeMap, BTreeSet};

use super::said::Said;
use crate::date::{self, is_before};
use crate::fact::{Section, State};

/// Something that happened once, so that two days are two entries.
pub(super) fn is_event(section: Section) -> bool {
    !matches!(section, Section::Allergies | Section::Medications | Section::Problems)
}

pub(super) fn state(section: Section, group: &[Said]) -> State {
    let those = |state| group.iter().filter(move |one| one.fact.state == state);
    let has = |state| those(state).next().is_some();
    let newest =
        |state| those(state).map(|one| one.fact.as_of()).max_by_key(|date| date::instant(date)).unwrap_or_default();
    // Whether it is certain that the last word was `later`.
    let follows = |later, earlier| {
        let newest = newest(later);
        those(earlier).all(|one| is_before(one.fact.as_of(), newest))
    };
    // One summary lists an old course and its renewal, both as of its own day.
    let began = those(State::Current).map(|one| one.fact.date.as_str()).max_by_key(|date| date::instant(date));
    let has_restarted = || those(State::Past).all(|one| is_before(&one.fact.ends, began.unwrap_or_default()));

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
        (true, _, true) if follows(State::Current, State::Past) || has_restarted() => State::Current,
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
