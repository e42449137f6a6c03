//! The entries of one keyspace that were used lately, the absent ones too.
//!
//! Only the newest snapshot has any: a commit moves them to the next, with its own writes on top. So none is stale.

use std::sync::{Mutex, MutexGuard, PoisonError};

use fjall::Slice;
use quick_cache::Weighter;

use super::Writes;

/// Room for the tree's crown when it is full.
const CAPACITY_BYTES: u64 = 96 << 20;
/// What an entry takes beside its key and value.
const ENTRY_BYTES: usize = 128;

#[derive(Clone)]
struct BySize;

impl Weighter<Vec<u8>, Option<Slice>> for BySize {
    fn weight(&self, key: &Vec<u8>, value: &Option<Slice>) -> u64 {
        (ENTRY_BYTES + key.len() + value.as_ref().map_or(0, |value| value.len())) as u64
    }
}

type Entries = quick_cache::unsync::Cache<Vec<u8>, Option<Slice>, BySize>;

#[derive(Default)]
pub(super) struct Cache(Mutex<Option<Entries>>);

impl Cache {
    fn lock(&self) -> MutexGuard<'_, Option<Entries>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get_or_read(&self, key: &[u8], read: impl FnOnce() -> Option<Slice>) -> Option<Slice> {
        if let Some(known) = self.lock().as_ref().and_then(|entries| entries.get(key)) {
            return known.clone();
        }
        let value = read();
        if let Some(entries) = &mut *self.lock() {
            // A copy, since the database's slice would keep its whole block in memory.
            entries.insert(key.to_vec(), value.as_deref().map(Slice::from));
        }
        value
    }

    /// The cache of the state that `writes` lead to. This one keeps nothing from now on.
    pub fn pass_on(&self, writes: Writes) -> Self {
        let fresh = || Entries::with_weighter(100_000, CAPACITY_BYTES, BySize);
        let mut entries = self.lock().take().unwrap_or_else(fresh);
        writes.into_iter().for_each(|(key, value)| entries.insert(key, value));
        Self(Mutex::new(Some(entries)))
    }
}
