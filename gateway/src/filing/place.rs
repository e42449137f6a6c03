//! Where a message goes among the patient's documents, and how it is protected there.

use std::collections::BTreeSet;

use medchain_clinical::Relation;
use medchain_sdk::category::GENERAL;

use crate::spool::{Filed, Hold, Message, Reason};

pub enum Place<'a> {
    /// That document has said just this.
    Same(&'a Filed),
    New {
        /// The document whose next version it is.
        follows: Option<&'a Filed>,
        /// What replaces it came first.
        is_superseded: bool,
    },
}

/// `related` has the newest first. It fails where only a person can tell, unless one has assigned the message.
pub fn place<'a>(message: &Message, related: &'a [Filed]) -> Result<Place<'a>, Hold> {
    let (label, gist, is_assigned) = (&message.item.label, &message.item.gist, message.progress.assigned.is_some());
    if let Some(newest) = related.first().filter(|newest| newest.gists.first() == Some(gist)) {
        return Ok(Place::Same(newest));
    }

    let relation = |filed: &Filed| label.lineage.relation_to(&filed.lineage, message.id.cmp(&filed.arrival));
    let follows = match related {
        // Among several measurements, only its time says which one a correction is of.
        [only] if relation(only) == Relation::MayReplace => Some(only),
        _ => related.iter().find(|filed| relation(filed) == Relation::Replaces),
    };
    match (related.iter().find(|filed| filed.gists.iter().skip(1).any(|earlier| earlier == gist)), follows) {
        (Some(corrected), None) => return Ok(Place::Same(corrected)),
        (Some(corrected), Some(_)) if !is_assigned => return Err(Reason::Repeat.because(&corrected.document_id)),
        _ => {}
    }
    match related.iter().find(|filed| !filed.restricted) {
        Some(open) if label.restricted && label.lineage.is_notice() && !is_assigned => {
            Err(Reason::Restricts.because(&open.document_id))
        }
        _ => Ok(Place::New {
            follows,
            is_superseded: related.iter().any(|filed| relation(filed) == Relation::IsReplaced),
        }),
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
