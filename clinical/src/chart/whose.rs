//! Keeps another person's document out of the chart.

use std::collections::BTreeSet;

use medchain_sdk::identity::Identity;
use serde::Serialize;

use crate::date;
use crate::fact::Fact;
use crate::findings::Findings;
use crate::person::{Likeness, Person};

/// Who one hospital says that the patient is.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Enrolment {
    pub hospital_id: u64,
    #[serde(flatten)]
    pub identity: Identity,
}

/// Each hospital that has enrolled someone else than an earlier one in the list has, with the reason for its gap.
pub(super) fn disagreements(enrolments: &[Enrolment]) -> Vec<(u64, String)> {
    let disagreement = |(place, one): (usize, &Enrolment)| {
        // Two hospitals may each call their own numbers by one name.
        let person = Person::of(&one.identity).without_numbers();
        let other = enrolments[..place].iter().find(|other| person.likeness(&other.identity) != Likeness::Same)?;
        let (here, there) = (one.hospital_id, other.hospital_id);
        Some((here, format!("hospitals {there} and {here} differ on who the patient is: one may have someone else")))
    };
    enrolments.iter().enumerate().filter_map(disagreement).collect()
}

/// A document is held to its own hospital's enrolment or, if that has none, to the likest of the others'.
///
/// Any hospital can enrol any address, so another's word raises a doubt, and takes no allergy off the chart.
fn likeness(document: &Findings, enrolments: &[Enrolment]) -> Likeness {
    let own = enrolments.iter().filter(|one| one.hospital_id == document.source.hospital_id);
    let elsewhere = document.person.clone().without_numbers();
    let others = || enrolments.iter().map(|one| elsewhere.likeness(&one.identity).min(Likeness::Doubtful)).min();
    own.map(|one| document.person.likeness(&one.identity)).min().or_else(others).unwrap_or(Likeness::Same)
}

/// With no enrolment, a document that was filed in the wrong record may show by nothing else.
fn compare_births(documents: &mut [Findings]) {
    let days = BTreeSet::from_iter(documents.iter().map(|document| date::day(&document.person.born).to_owned()));
    for Findings { person, gaps, .. } in documents {
        let day = date::day(&person.born);
        if days.iter().any(|other| !date::may_be_same_day(day, other)) {
            gaps.push(format!(
                "its patient was born on {day}, and another document's was not: one may be someone else's"
            ));
        }
    }
}

pub(super) fn check(documents: &mut [Findings], enrolments: &[Enrolment]) {
    if enrolments.is_empty() {
        return compare_births(documents);
    }
    for document in documents {
        let named = format!("it names another person than the enrolled patient ({})", document.person.describe());
        match likeness(document, enrolments) {
            Likeness::Same => {}
            Likeness::Doubtful => {
                document.gaps.push(format!("{named}, or a slip: its entries are shown as unconfirmed"));
                // A retraction of an entry that may not be theirs must not come back as a statement.
                document.facts.retain(|fact| !fact.is_withdrawn);
                document.facts.iter_mut().for_each(Fact::doubt_whose);
            }
            Likeness::Another => {
                document.gaps = vec![format!("{named}, so none of it was used")];
                document.facts.clear();
            }
        }
    }
}
