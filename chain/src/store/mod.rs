//! The state on disk: a plain table of records and indexes, and a Merkle tree over the records.
//!
//! Only the newest state is kept. A reader holds a snapshot of it, which later commits leave untouched.

mod broken;
mod cache;
mod index;
mod page;
mod state;
mod table_info;
mod tree;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};
use borsh::{BorshDeserialize, BorshSerialize};
pub use broken::{Broken, holds};
use cache::Cache;
use fjall::{Database, Keyspace, KeyspaceCreateOptions, PersistMode, Readable, Slice};
pub use index::Index;
use medchain_sdk::format;
pub use state::{State, Table};
pub use table_info::TableInfo;

const FORMAT: u8 = 1;
/// Keys from here up are indexes. They stay out of the tree, because the records give them.
const FIRST_INDEX: u8 = 0x80;
/// Far above any key that a record or an index has.
pub const MAX_KEY_BYTES: usize = 1024;
const TIP_KEY: &[u8] = b"tip";

/// `None` deletes.
type Writes = BTreeMap<Vec<u8>, Option<Slice>>;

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
    /// The tree's upper nodes. They are few, large and always changing; beside the millions below them they would have
    /// those compacted again and again.
    crown: Keyspace,
}

impl Store {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let database = Database::builder(path)
            // fjall's first worker spins on a compaction until another is free. With two, that is the whole of a long one.
            .worker_threads(4)
            .cache_size(128 << 20)
            .max_journaling_size(64 << 20)
            .open()
            .with_context(|| format!("cannot open {}; is another medchaind using it?", path.display()))?;
        let options = || KeyspaceCreateOptions::default().max_memtable_size(16 << 20);
        let keyspace = |name| database.keyspace(name, options);
        let store = Self { plain: keyspace("plain")?, tree: keyspace("tree")?, crown: keyspace("crown")?, database };
        let found = store.tree.get(TIP_KEY)?.map_or(FORMAT, |tip| tip[0]);
        format::require(path.display(), found.into(), FORMAT.into())?;
        Ok(store)
    }

    fn part_of_tree(&self, key: &[u8]) -> &Keyspace {
        if tree::is_in_crown(key) { &self.crown } else { &self.tree }
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot_with(Cache::default(), Cache::default())
    }

    fn snapshot_with(&self, plain: Cache, tree: Cache) -> Arc<Snapshot> {
        let view = self.database.snapshot();
        let tip = or_stop(view.get(&self.tree, TIP_KEY)).map(|bytes| or_stop(borsh::from_slice(&bytes[1..])));
        Arc::new(Snapshot { view, store: self.clone(), plain, tree, tip: tip.unwrap_or_default() })
    }

    /// Writes the records, the tree and the height in one synced batch.
    pub fn commit(&self, changes: Changes, height: u64, time: u64) -> Arc<Snapshot> {
        let tip = Tip { height, time, ..changes.tip };
        let mut batch = self.database.batch().durability(Some(PersistMode::SyncData));
        let plain = changes.plain.iter().map(|write| (&self.plain, write));
        let tree = changes.tree.iter().map(|write| (self.part_of_tree(write.0), write));
        for (keyspace, (key, value)) in plain.chain(tree) {
            match value {
                Some(value) => batch.insert(keyspace, key, value.clone()),
                None => batch.remove(keyspace, key),
            }
        }
        batch.insert(&self.tree, TIP_KEY, or_stop(borsh::to_vec(&(FORMAT, tip))));
        or_stop(batch.commit());
        self.snapshot_with(changes.base.plain.pass_on(changes.plain), changes.base.tree.pass_on(changes.tree))
    }

    /// Empties a store that holds no committed block: an earlier genesis, or part of a snapshot.
    pub fn discard_uncommitted(&self) -> anyhow::Result<Arc<Snapshot>> {
        let height = self.snapshot().tip.height;
        ensure!(height == 0, "the application holds block {height}, but the engine starts from nothing");
        for keyspace in [&self.plain, &self.tree, &self.crown] {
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
    base: Arc<Snapshot>,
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
    plain: Cache,
    tree: Cache,
    pub tip: Tip,
}

impl Snapshot {
    fn get(&self, key: &[u8]) -> Option<Slice> {
        self.plain.get_or_read(key, || or_stop(self.view.get(&self.store.plain, key)))
    }

    fn range(&self, from: Vec<u8>, before: Vec<u8>) -> impl Iterator<Item = (Slice, Slice)> {
        self.view.range(&self.store.plain, from..before).map(|entry| or_stop(entry.into_inner()))
    }

    /// Every record as its key and value, in key order.
    pub fn records(&self) -> impl Iterator<Item = (Slice, Slice)> {
        self.range(vec![0], vec![FIRST_INDEX])
    }

    pub fn index_entries(&self) -> usize {
        self.range(vec![FIRST_INDEX], vec![u8::MAX]).count()
    }

    pub fn tree_entries(&self) -> usize {
        or_stop(self.view.len(&self.store.tree)) + or_stop(self.view.len(&self.store.crown))
    }
}
