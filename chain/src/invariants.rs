//! Checks a whole state: after an import, and for `medchaind check`.

use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};

use crate::modules::router;
use crate::store::{Snapshot, State};

/// Gives the number of the record's index entries.
pub(crate) fn check_record(state: &State, key: &[u8], value: &[u8]) -> Result<usize> {
    let table = router::table(key)?;
    let (own_key, indexes) = (table.keys)(value)?;
    let fault = |what| anyhow!("{} record {} {what}", table.name, key[1..].escape_ascii());
    ensure!(own_key == key, fault("stands under another's key"));
    ensure!(
        indexes.iter().all(|index| state.raw(index).is_some_and(|target| *target == *key)),
        fault("is missing from an index")
    );
    router::check(state, key, None, Some(value))?;
    Ok(indexes.len())
}

/// Checks every invariant, every index and the Merkle tree. Gives the number of records.
pub fn check(snapshot: &Arc<Snapshot>) -> Result<u64> {
    let state = State::new(snapshot.clone());
    let (mut records, mut indexed) = (0, 0);
    for (key, value) in snapshot.records() {
        indexed += check_record(&state, &key, &value)?;
        records += 1;
    }
    let stored = snapshot.index_entries();
    ensure!(stored == indexed, "the indexes have {stored} entries, and the records call for {indexed}");
    snapshot.check_tree()?;
    Ok(records)
}
