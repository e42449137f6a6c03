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
