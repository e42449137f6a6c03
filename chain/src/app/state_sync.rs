//! Snapshots of the state, and a new node's start from one.
//!
//! A snapshot is the records in key order, in chunks. Indexes and the tree are rebuilt, never copied, and the
//! result counts only if it has the app hash that the engine's light client verified.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use medchain_sdk::digest::Hash;
use tendermint_proto::v0_38::abci::response_apply_snapshot_chunk::Result as Applied;
use tendermint_proto::v0_38::abci::response_offer_snapshot::Result as Offered;
use tendermint_proto::v0_38::abci::{self, *};

use super::{App, lock};
use crate::modules::{gov, router};
use crate::store::{self, MAX_KEY_BYTES, State};

const FORMAT: u32 = 1;
const CHUNK_BYTES: usize = 4 << 20;
/// The hash of each chunk, one after another. It is also the snapshot's ABCI metadata.
const MANIFEST: &str = "manifest";

type Chunk = Vec<(Vec<u8>, Vec<u8>)>;

/// Snapshots on disk, one folder for each format and height.
pub struct Archive {
    folder: PathBuf,
}

impl Archive {
    /// That of the application whose data is in `folder`.
    pub fn within(folder: &Path) -> Self {
        Self { folder: folder.join(format!("snapshots/v{FORMAT}")) }
    }

    /// Oldest first.
    pub fn heights(&self) -> Vec<u64> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut heights: Vec<_> = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
        heights.sort_unstable();
        heights
    }

    /// Writes one, and deletes all but the newest `keep`.
    pub fn save(&self, snapshot: &store::Snapshot, keep: usize) -> Result<()> {
        let draft = self.folder.join("draft");
        let _ = fs::remove_dir_all(&draft);
        fs::create_dir_all(&draft)?;
        let (mut records, mut manifest) = (snapshot.records().peekable(), Vec::new());
        while records.peek().is_some() {
            let (mut chunk, mut size) = (Chunk::new(), 0);
            while let Some((key, value)) = records.next_if(|_| size < CHUNK_BYTES) {
                size += key.len() + value.len();
                chunk.push((key.to_vec(), value.to_vec()));
            }
            let bytes = borsh::to_vec(&chunk)?;
            fs::write(draft.join((manifest.len() / 32).to_string()), &bytes)?;
            manifest.extend(Hash::of(&bytes).0);
        }
        fs::write(draft.join(MANIFEST), manifest)?;
        fs::rename(draft, self.folder.join(snapshot.tip.height.to_string()))?;
        for old in self.heights().iter().rev().skip(keep) {
            fs::remove_dir_all(self.folder.join(old.to_string()))?;
        }
        Ok(())
    }

    pub fn list(&self) -> Vec<abci::Snapshot> {
        let describe = |height: u64| {
            let manifest = fs::read(self.folder.join(height.to_string()).join(MANIFEST)).ok()?;
            let (chunks, hash) = ((manifest.len() / 32) as u32, Hash::of(&manifest).0.to_vec().into());
            Some(abci::Snapshot { height, format: FORMAT, chunks, hash, metadata: manifest.into() })
        };
        self.heights().into_iter().filter_map(describe).collect()
    }

    pub fn load(&self, request: &RequestLoadSnapshotChunk) -> ResponseLoadSnapshotChunk {
        let path = self.folder.join(request.height.to_string()).join(request.chunk.to_string());
        ResponseLoadSnapshotChunk { chunk: fs::read(path).unwrap_or_default().into() }
    }
}

pub(super) struct Restore {
    snapshot: abci::Snapshot,
    app_hash: Vec<u8>,
    next_chunk: u32,
    last_key: Vec<u8>,
}

impl Restore {
    fn insert(&mut self, state: &mut State, bytes: &[u8]) -> Result<()> {
        for (key, value) in borsh::from_slice::<Chunk>(bytes)? {
            let table = router::table(&key)?;
            let (own_key, indexes) = (table.keys)(&value)?;
            ensure!(own_key == key && key > self.last_key, "a record is out of place");
            ensure!(indexes.iter().chain([&key]).all(|key| key.len() <= MAX_KEY_BYTES), "a key is too long");
            (table.insert)(state, &value)?;
            self.last_key = key;
        }
        Ok(())
    }
}

impl App {
    pub fn offer_snapshot(&self, request: RequestOfferSnapshot) -> ResponseOfferSnapshot {
        let snapshot = request.snapshot.unwrap_or_default();
        let described = snapshot.chunks > 0
            && snapshot.height > 0
            && snapshot.metadata.len() == snapshot.chunks as usize * 32
            && snapshot.hash == Hash::of(&snapshot.metadata).0.as_slice();
        let result = if snapshot.format != FORMAT {
            Offered::RejectFormat
        } else if !described {
            Offered::Reject
        } else if self.store.discard_uncommitted().is_err() {
            Offered::Abort
        } else {
            lock(&self.recent).clear();
            let app_hash = request.app_hash.to_vec();
            *lock(&self.restore) = Some(Restore { snapshot, app_hash, next_chunk: 0, last_key: Vec::new() });
            Offered::Accept
        };
        ResponseOfferSnapshot { result: result.into() }
    }

    pub fn apply_chunk(&self, request: RequestApplySnapshotChunk) -> Result<ResponseApplySnapshotChunk> {
        let answer = |result: Applied| ResponseApplySnapshotChunk { result: result.into(), ..Default::default() };
        let mut slot = lock(&self.restore);
        let Some(mut restore) = slot.take().filter(|restore| restore.next_chunk == request.index) else {
            return Ok(answer(Applied::RetrySnapshot));
        };
        if restore.snapshot.metadata.chunks(32).nth(request.index as usize) != Some(&Hash::of(&request.chunk).0) {
            *slot = Some(restore);
            let (refetch_chunks, reject_senders) = (vec![request.index], vec![request.sender]);
            return Ok(ResponseApplySnapshotChunk { refetch_chunks, reject_senders, ..answer(Applied::Retry) });
        }
        let mut state = State::new(self.store.snapshot());
        if let Err(error) = restore.insert(&mut state, &request.chunk) {
            tracing::warn!("refused the snapshot of height {}: {error}", restore.snapshot.height);
            return Ok(answer(Applied::RejectSnapshot));
        }
        restore.next_chunk += 1;
        let (height, version) = (restore.snapshot.height, gov::protocol(&state).version);
        let changes = state.into_changes();
        if restore.next_chunk < restore.snapshot.chunks {
            // Height 0 marks it as unverified: after a crash it is thrown away.
            self.store.commit(changes, 0, 0);
            *slot = Some(restore);
        } else if changes.app_hash() == restore.app_hash.as_slice() {
            self.require_version(version, height)?;
            // The block's time is not under the app hash. It stays unknown until the next block.
            self.publish(self.store.commit(changes, height, 0));
        } else {
            tracing::warn!("refused the snapshot of height {height}: it does not give the verified app hash");
            return Ok(answer(Applied::RejectSnapshot));
        }
        Ok(answer(Applied::Accept))
    }
}
