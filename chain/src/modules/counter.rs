//! Named numbers: the last ID given out, and how far each sweep of expired records has come.

use medchain_proto::types::Counter;
use medchain_sdk::state::Record;

use super::Context;
use crate::store::{Broken, Index, State, Table, holds};

impl Table for Counter {
    fn check(&self, _: &State) -> Result<(), Broken> {
        holds(!self.name.is_empty() && self.value <= i64::MAX as u64, "a counter has a name and fits 63 bits")
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.value >= before.value
    }
}

pub fn last(state: &State, name: &'static str) -> u64 {
    state.get::<Counter>(&name).map_or(0, |counter| counter.value)
}

pub fn next(state: &mut State, name: &'static str) -> u64 {
    let value = last(state, name) + 1;
    state.put(&Counter { name: name.into(), value });
    value
}

/// At most `limit` records whose time in `index` has come. The caller must take each out of the index.
///
/// The search starts where the last one ended, so that it never wades through the database's deleted entries.
pub fn due<R: Record>(state: &mut State, index: &Index<R>, name: &'static str, now: u64, limit: usize) -> Vec<R> {
    let due = state.between(index, last(state, name), now, limit);
    if let Some((time, _)) = due.last() {
        state.put(&Counter { name: name.into(), value: *time });
    }
    due.into_iter().map(|(_, record)| record).collect()
}

/// Removes what is `due`.
pub fn sweep<R: Table>(context: &mut Context, index: &Index<R>, name: &'static str, limit: usize) {
    for expired in due(context.state, index, name, context.block.time, limit) {
        context.state.remove(&expired);
    }
}
