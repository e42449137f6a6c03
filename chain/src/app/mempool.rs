//! The mempool connection, proposals, and simulation.

use std::sync::Arc;

use medchain_proto::Any;
use medchain_sdk::codes::UNAVAILABLE;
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
        let (tip, chain_id) = (state.tip(), gov::protocol(&state).chain_id);
        let block = Block { chain_id, height: tip.height + 1, time: tip.time, ..Block::default() };
        Self { state, block, budget: Budget::default() }
    }

    fn admit(&mut self, tx: &Tx) -> Result<()> {
        auth::admit(&mut self.state, &self.block, &mut self.budget, tx)
    }
}

impl App {
    pub fn check_tx(&self, request: &RequestCheckTx) -> ResponseCheckTx {
        let outcome = unwinding(|| {
            let tx = Tx::decode(&request.tx)?;
            let mut mempool = lock(&self.mempool);
            let mempool = mempool.as_mut().ok_or_else(|| UNAVAILABLE.because("the node has no state yet"))?;
            if request.r#type() == CheckTxType::New {
                tx.verify(&mempool.block.chain_id)?;
                return mempool.admit(&tx).map(|()| lock(&self.verified).remember(&request.tx));
            }
            mempool.admit(&tx)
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
            let (tx, mut scratch) = (Tx::decode(bytes)?, Mempool::after(self.latest()?));
            scratch.admit(&tx)?;
            run_messages(&mut scratch.state, &scratch.block, &tx, medchain_sdk::tx::hash(bytes))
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
