//! The ABCI application: answers CometBFT's requests from the store and the modules.

mod admitted;
mod block;
mod events;
mod evidence;
mod fair_room;
mod mempool;
mod proposal;
mod query;
mod state_sync;

use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
pub use evidence::Misbehaviour;
use medchain_sdk::codes::{INTERNAL, Rejection};
use medchain_sdk::digest::Hash;
pub(crate) use query::wire_events;
pub use state_sync::Archive;
use tendermint_proto::v0_38::abci::{self, ExecTxResult};
use tokio::sync::broadcast;

use crate::modules::auth::Volume;
use crate::modules::gov;
use crate::store::{Snapshot, State, Store};

#[derive(Debug, Clone)]
pub struct Options {
    /// How many of the newest heights can be queried.
    pub heights_kept: usize,
    /// How many blocks the engine must keep. Zero keeps all.
    pub blocks_kept: u64,
    pub supported_version: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { heights_kept: 10, blocks_kept: 0, supported_version: crate::PROTOCOL_VERSION }
    }
}

/// A block that has just become durable.
pub struct Committed {
    pub snapshot: Arc<Snapshot>,
    /// The first outcome of each transaction, by its hash.
    pub outcomes: BTreeMap<Hash, ExecTxResult>,
    pub misbehaviour: Vec<Misbehaviour>,
}

pub struct App {
    store: Store,
    options: Options,
    archive: Archive,
    /// Newest last. Empty until there is a genesis or a restored snapshot.
    recent: Mutex<VecDeque<Arc<Snapshot>>>,
    finalized: Mutex<Option<block::Finalized>>,
    mempool: Mutex<Option<mempool::Mempool>>,
    /// What the engine's mempool holds, if that is known.
    backlog: Mutex<Option<Volume>>,
    restore: Mutex<Option<state_sync::Restore>>,
    admitted: Mutex<admitted::Admitted>,
    commits: broadcast::Sender<Arc<Committed>>,
}

/// No lock guards anything that a caught panic could leave half-written.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Turns a panic into a refusal, so that no input can stop the node.
fn unwinding<T>(work: impl FnOnce() -> Result<T, Rejection>) -> Result<T, Rejection> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(INTERNAL.because("an internal error; please report it")))
}

impl App {
    /// Keeps the state and its snapshots under `folder`.
    pub fn open(folder: &Path, options: Options) -> Result<Self> {
        let app = Self {
            store: Store::open(&folder.join("state"))?,
            archive: Archive::within(folder),
            options,
            recent: Mutex::default(),
            finalized: Mutex::default(),
            mempool: Mutex::default(),
            backlog: Mutex::default(),
            restore: Mutex::default(),
            admitted: Mutex::default(),
            commits: broadcast::channel(256).0,
        };
        let snapshot = app.store.snapshot();
        if snapshot.tip.height > 0 {
            app.require_version(gov::protocol(&State::new(snapshot.clone())).version, snapshot.tip.height)?;
            app.publish(snapshot);
        }
        Ok(app)
    }

    fn require_version(&self, version: u64, height: u64) -> Result<()> {
        let supported = self.options.supported_version;
        anyhow::ensure!(
            version <= supported,
            "UPGRADE NEEDED: at height {height} the chain runs protocol version {version}, and this medchaind stops at \
             {supported}. Install a newer medchaind and start it again; it goes on from here"
        );
        Ok(())
    }

    fn publish(&self, snapshot: Arc<Snapshot>) {
        *lock(&self.mempool) = Some(mempool::Mempool::after(snapshot.clone()));
        lock(&self.admitted).age();
        let mut recent = lock(&self.recent);
        recent.retain(|older| older.tip.height < snapshot.tip.height);
        recent.push_back(snapshot);
        while recent.len() > self.options.heights_kept.max(1) {
            recent.pop_front();
        }
    }

    pub fn store(&self) -> &Store {
        &self.store
    }

    pub fn archive(&self) -> &Archive {
        &self.archive
    }

    pub fn supported_version(&self) -> u64 {
        self.options.supported_version
    }

    pub fn subscribe(&self) -> broadcast::Receiver<Arc<Committed>> {
        self.commits.subscribe()
    }

    pub fn info(&self) -> abci::ResponseInfo {
        let state = self.latest().ok().map(State::new);
        let tip = state.as_ref().map(State::tip).filter(|tip| tip.height > 0);
        abci::ResponseInfo {
            data: "medchain".into(),
            version: env!("CARGO_PKG_VERSION").into(),
            app_version: state.as_ref().map_or(0, |state| gov::protocol(state).version),
            last_block_height: tip.map_or(0, |tip| tip.height as i64),
            last_block_app_hash: tip.map(|tip| tip.app_hash.to_vec()).unwrap_or_default().into(),
        }
    }
}
