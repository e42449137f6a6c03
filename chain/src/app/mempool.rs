//! The mempool connection, proposals, and simulation.

use std::sync::Arc;

use medchain_proto::Any;
use medchain_proto::gov::Protocol;
use medchain_sdk::codes::UNAVAILABLE;
use medchain_sdk::digest::Hash;
use tendermint_proto::v0_38::abci::*;

use super::block::run_messages;
use super::{App, lock, unwinding};
use crate::Result;
use crate::modules::auth::{self, Budget};
use crate::modules::{Block, gov};
use crate::store::{Snapshot, State};
use crate::tx::Tx;

/// The sequences, quotas and room that waiting transactions have used. A recheck rebuilds it after each commit.
pub(super) struct Mempool {
    state: State,
    block: Block,
    budget: Budget,
}

impl Mempool {
    pub fn after(snapshot: Arc<Snapshot>) -> Self {
        let state = State::new(snapshot);
        let (tip, Protocol { chain_id, version, .. }) = (state.tip(), gov::protocol(&state));
        let block = Block { chain_id, version, height: tip.height + 1, time: tip.time, ..Block::default() };
        Self { state, block, budget: Budget::default() }
    }

    fn admit(&mut self, tx: &Tx) -> Result<()> {
        auth::admit(&mut self.state, &self.block, &mut self.budget, tx)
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

    pub fn check_tx(&self, request: &RequestCheckTx) -> ResponseCheckTx {
        let outcome = unwinding(|| {
            let (hash, mut mempool) = (Hash::of(&request.tx), lock(&self.mempool));
            let mempool = mempool.as_mut().ok_or_else(|| UNAVAILABLE.because("the node has no state yet"))?;
            let tx = self.verified(&request.tx, hash, &mempool.block)?;
            mempool.admit(&tx).map(|()| lock(&self.admitted).keep(hash, mempool.block.version, tx))
        });
        outcome.err().map_or_else(ResponseCheckTx::default, |rejection| ResponseCheckTx {
            code: rejection.code.number,
            codespace: rejection.code.space.into(),
            log: rejection.reason,
            ..ResponseCheckTx::default()
        })
    }

    /// Runs a transaction on a copy of the committed state, without checking its signature.
    pub fn simulate(&self, bytes: &[u8]) -> Result<(Vec<Any>, Vec<Event>)> {
        unwinding(|| {
            let mut scratch = Mempool::after(self.latest()?);
            let tx = Tx::decode(bytes, scratch.block.version)?;
            scratch.admit(&tx)?;
            run_messages(&mut scratch.state, &scratch.block, &tx, Hash::of(bytes))
        })
    }
}

pub(super) fn prepare_proposal(request: RequestPrepareProposal) -> ResponsePrepareProposal {
    let mut room = request.max_tx_bytes;
    let fits = |tx: &bytes::Bytes| {
        // The limit counts each transaction's tag and length too.
        room -= (1 + prost::length_delimiter_len(tx.len()) + tx.len()) as i64;
        room >= 0
    };
    ResponsePrepareProposal { txs: request.txs.into_iter().take_while(fits).collect() }
}
