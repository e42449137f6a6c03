use std::collections::BTreeSet;

use crate::fact::Fact;
use crate::source::Source;

/// A fact, with who says it.
pub(super) struct Said {
    pub fact: Fact,
    pub source: Source,
}

/// Each once, in order.
pub(super) fn sources<'a>(said: impl IntoIterator<Item = &'a Said>) -> Vec<Source> {
    Vec::from_iter(BTreeSet::from_iter(said.into_iter().map(|said| said.source.clone())))
}

/// The clinicians' facts, and then the patient's own. Each lot is merged alone, so the second changes nothing in the first.
pub(super) fn by_author(said: Vec<Said>) -> [Vec<Said>; 2] {
    let (own, clinicians) = said.into_iter().partition(|one| one.source.by_patient);
    [clinicians, own]
}
