//! Where a message goes among the patient's documents, and how it is protected there.

use std::collections::BTreeSet;

use medchain_clinical::Relation;
use medchain_sdk::category::GENERAL;

use crate::spool::{Filed, Message};

pub enum Place<'a> {
    /// It says just what that document's newest version does.
    Same(&'a Filed),
    New {
        /// The document whose next version it is.
        follows: Option<&'a Filed>,
        /// What replaces it came first.
        is_superseded: bool,
    },
}

/// `related` has the newest first.
pub fn place<'a>(message: &Message, related: &'a [Filed]) -> Place<'a> {
    if let Some(newest) = related.first().filter(|newest| newest.gist == message.item.gist) {
        return Place::Same(newest);
    }
    let relation =
        |filed: &Filed| message.item.label.lineage.relation_to(&filed.lineage, message.id.cmp(&filed.arrival));
    Place::New {
        follows: related.iter().find(|filed| relation(filed) == Relation::Replaces),
        is_superseded: related.iter().any(|filed| relation(filed) == Relation::IsReplaced),
    }
}

/// A reader needs every category. `general` says only that there is no other, so it gives way.
pub fn categories(all: impl IntoIterator<Item = String>, usual: Option<&str>) -> BTreeSet<String> {
    let mut all = BTreeSet::from_iter(all);
    if all.is_empty() {
        all.insert(usual.unwrap_or(GENERAL).into());
    } else if all.len() > 1 {
        all.remove(GENERAL);
    }
    all
}

#[test]
fn every_named_category_counts_and_the_usual_one_only_alone() {
    let of = |names: &[&str], usual| {
        medchain_sdk::category::joined(&categories(names.iter().map(|name| (*name).into()), usual))
    };
    assert_eq!(
        [of(&[], None), of(&[], Some("laboratory")), of(&["general"], Some("imaging"))],
        ["general", "laboratory", "general"]
    );
    assert_eq!(of(&["general", "mental-health", "laboratory"], Some("imaging")), "laboratory,mental-health");
}
