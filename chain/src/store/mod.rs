//! The state on disk: a plain table of records and indexes, and a Merkle tree over the records.
//!
//! Only the newest state is kept. A reader holds a snapshot of it, which later commits leave untouched.

mod page;
mod state;
mod table;
mod tree;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};
use borsh::{BorshDeserialize, BorshSerialize};
use fjall::{Database, Keyspace, KeyspaceCreateOptions, PersistMode, Readable, Slice};
pub use page::Page;
pub use state::State;
pub use table::{Broken, Index, Table, TableInfo, holds};

const FORMAT: u8 = 1;
/// Keys from here up are indexes. They stay out of the tree, because the records give them.
const FIRST_INDEX: u8 = 0x80;
const TIP_KEY: &[u8] = b"tip";

/// `None` deletes.
type Writes = BTreeMap<Vec<u8>, Option<Vec<u8>>>;

/// A node that cannot read or write its own disk must stop: going on would fork it from the others.
fn or_stop<T>(result: Result<T, impl std::fmt::Display>) -> T {
    result.unwrap_or_else(|error| {
        eprintln!("error: the state database failed: {error}");
        std::process::exit(1)
    })
}

/// The last committed block. Height 0 means that there is none.
#[derive(Debug, Clone, Copy, Default, BorshSerialize, BorshDeserialize)]
pub struct Tip {
    pub height: u64,
    pub time: u64,
    pub app_hash: [u8; 32],
    tree_updates: u64,
}

#[derive(Clone)]
pub struct Store {
    database: Database,
    plain: Keyspace,
    tree: Keyspace,
}

impl Store {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let database = Database::builder(path)
            .cache_size(128 << 20)
            .max_journaling_size(64 << 20)
            .open()
            .with_context(|| format!("cannot open {}; is another medchaind using it?", path.display()))?;
        let options = || KeyspaceCreateOptions::default().max_memtable_size(16 << 20);
        let store =
            Self { plain: database.keyspace("plain", options)?, tree: database.keyspace("tree", options)?, database };
        let format = store.tree.get(TIP_KEY)?.map_or(FORMAT, |tip| tip[0]);
        ensure!(format == FORMAT, "{} has format {format}, from a newer medchaind: install that", path.display());
        Ok(store)
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        let view = self.database.snapshot();
        let tip = or_stop(view.get(&self.tree, TIP_KEY)).map(|bytes| or_stop(borsh::from_slice(&bytes[1..])));
        Arc::new(Snapshot { view, store: self.clone(), tip: tip.unwrap_or_default() })
    }

    /// Writes the records, the tree and the height in one synced batch.
    pub fn commit(&self, changes: Changes, height: u64, time: u64) -> Arc<Snapshot> {
        let tip = Tip { height, time, ..changes.tip };
        let mut batch = self.database.batch().durability(Some(PersistMode::SyncData));
        for (keyspace, writes) in [(&self.plain, changes.plain), (&self.tree, changes.tree)] {
            for (key, value) in writes {
                match value {
                    Some(value) => batch.insert(keyspace, key, value),
                    None => batch.remove(keyspace, key),
                }
            }
        }
        batch.insert(&self.tree, TIP_KEY, or_stop(borsh::to_vec(&(FORMAT, tip))));
        or_stop(batch.commit());
        self.snapshot()
    }

    /// Empties a store that holds no committed block: an earlier genesis, or part of a snapshot.
    pub fn discard_uncommitted(&self) -> anyhow::Result<Arc<Snapshot>> {
        let height = self.snapshot().tip.height;
        ensure!(height == 0, "the application holds block {height}, but the engine starts from nothing");
        for keyspace in [&self.plain, &self.tree] {
            for entry in keyspace.iter() {
                keyspace.remove(entry.key()?)?;
            }
        }
        Ok(self.snapshot())
    }

    pub fn disk_bytes(&self) -> u64 {
        self.database.disk_space().unwrap_or_default()
    }
}

/// A block's writes with the tree nodes that they change, ready to commit.
pub struct Changes {
    plain: Writes,
    tree: Writes,
    tip: Tip,
}

impl Changes {
    pub fn app_hash(&self) -> [u8; 32] {
        self.tip.app_hash
    }
}

pub struct Snapshot {
    view: fjall::Snapshot,
    store: Store,
    pub tip: Tip,
}

impl Snapshot {
    fn get(&self, key: &[u8]) -> Option<Slice> {
        or_stop(self.view.get(&self.store.plain, key))
    }

    fn range(&self, from: Vec<u8>, before: Vec<u8>) -> impl Iterator<Item = (Slice, Slice)> {
        self.view.range(&self.store.plain, from..before).map(|entry| or_stop(entry.into_inner()))
    }

    /// Every record as its key and value, in key order.
    pub fn records(&self) -> impl Iterator<Item = (Slice, Slice)> {
        self.range(vec![0], vec![FIRST_INDEX])
    }

    /// How many entries the indexes hold, and how many the tree takes on disk.
    pub fn overhead(&self) -> (usize, usize) {
        (self.range(vec![FIRST_INDEX], vec![u8::MAX]).count(), or_stop(self.view.len(&self.store.tree)))
    }
}
