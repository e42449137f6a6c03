//! The mempool connection, and simulation.

use std::collections::BTreeSet;
use std::sync::Arc;

use medchain_proto::Any;
use medchain_proto::gov::Protocol;
use medchain_sdk::codes::UNAVAILABLE;
use medchain_sdk::digest::Hash;
use tendermint_proto::v0_38::abci::*;

use super::block::run_messages;
use super::fair_room::{FairRoom, Purpose};
use super::{App, lock, unwinding};
use crate::Result;
use crate::modules::auth::{self, Volume};
use crate::modules::{Block, gov};
use crate::store::{Snapshot, State};
use crate::tx::Tx;

/// Up to this much in the engine's mempool, no lane is closed.
const UNCROWDED: Volume = Volume { txs: 2000, bytes: 16 << 20 };
/// Newcomers alone cannot bring it to this. With the members' shares on top, the engine still has room.
const UNPACKED: Volume = Volume { txs: 5000, bytes: 64 << 20 };

/// The sequences, quotas and room that waiting transactions have used. A recheck rebuilds it after each commit.
pub(super) struct Mempool {
    pub state: State,
    pub block: Block,
    room: FairRoom,
    passed: BTreeSet<Hash>,
}

impl Mempool {
    pub fn after(snapshot: Arc<Snapshot>) -> Self {
        let state = State::new(snapshot);
        let (tip, Protocol { chain_id, version, .. }) = (state.tip(), gov::protocol(&state));
        let block = Block { chain_id, version, height: tip.height + 1, time: tip.time, ..Block::default() };
        Self { state, block, room: FairRoom::default(), passed: BTreeSet::new() }
    }

    pub fn admit(&mut self, tx: &Tx, purpose: Purpose) -> Result<()> {
        tx.require_unpadded()?;
        self.room.purpose = purpose;
        auth::admit(&mut self.state, &self.block, &mut self.room, tx)
    }
}

impl App {
    /// The transaction, if it is well formed and its signature holds.
    pub(super) fn verified(&self, bytes: &[u8], hash: Hash, block: &Block) -> Result<Tx> {
        if let Some(tx) = lock(&self.admitted).take(hash, block.version) {
            return Ok(tx);
        }
        let tx = Tx::decode(bytes, block.version)?;
        tx.verify(&block.chain_id).map(|()| tx)
    }

    /// Tells the application what the engine's mempool holds, or that this is not known.
    pub fn engine_holds(&self, backlog: Option<Volume>) {
        *lock(&self.backlog) = backlog;
    }

    pub fn check_tx(&self, request: &RequestCheckTx) -> ResponseCheckTx {
        let is_within = |limit| lock(&self.backlog).is_some_and(|backlog| backlog.is_within(limit));
        let purpose = match request.r#type() {
            CheckTxType::Recheck => Purpose::Recheck,
            CheckTxType::New if is_within(UNCROWDED) => Purpose::Check,
            CheckTxType::New if is_within(UNPACKED) => Purpose::CrowdedCheck,
            CheckTxType::New => Purpose::PackedCheck,
        };
        let outcome = unwinding(|| self.check(&request.tx, purpose));
        outcome.err().map_or_else(ResponseCheckTx::default, |rejection| ResponseCheckTx {
            code: rejection.code.number,
            codespace: rejection.code.space.into(),
            log: rejection.reason,
            ..ResponseCheckTx::default()
        })
    }

    fn check(&self, bytes: &[u8], purpose: Purpose) -> Result<()> {
        let (hash, mut mempool) = (Hash::of(bytes), lock(&self.mempool));
        let mempool = mempool.as_mut().ok_or_else(|| UNAVAILABLE.because("the node has no state yet"))?;
        // Anyone can have another's transaction checked first, which must not use up its nonce. The engine keeps one copy.
        if purpose != Purpose::PackedCheck && mempool.passed.contains(&hash) {
            return Ok(());
        }

        let tx = self.verified(bytes, hash, &mempool.block)?;
        mempool.admit(&tx, purpose)?;
        mempool.passed.insert(hash);
        lock(&self.admitted).keep(hash, mempool.block.version, tx);
        Ok(())
    }

    /// Runs a transaction on a copy of the committed state, without checking its signature.
    pub fn simulate(&self, bytes: &[u8]) -> Result<(Vec<Any>, Vec<Event>)> {
        unwinding(|| {
            let mut scratch = Mempool::after(self.latest()?);
            let tx = Tx::decode(bytes, scratch.block.version)?;
            scratch.admit(&tx, Purpose::Proposal)?;
            run_messages(&mut scratch.state, &scratch.block, &tx, Hash::of(bytes))
        })
    }
}
