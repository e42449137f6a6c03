//! Builds this validator's proposals, and judges the others'.

use std::collections::BTreeSet;

use bytes::Bytes;
use medchain_sdk::codes::Rejection;
use medchain_sdk::digest::Hash;
use tendermint_proto::v0_38::abci::response_process_proposal::ProposalStatus;
use tendermint_proto::v0_38::abci::*;

use super::fair_room::Purpose;
use super::mempool::Mempool;
use super::{App, lock, unwinding};
use crate::Result;
use crate::modules::auth::{self, Budget};
use crate::modules::require;

impl App {
    /// Takes what fits, in the order of arrival. What it leaves out stays in the mempool for a later block.
    pub fn prepare_proposal(&self, request: RequestPrepareProposal) -> ResponsePrepareProposal {
        let Ok(mut next) = self.latest().map(Mempool::after) else { return ResponsePrepareProposal::default() };
        let (mut room, mut txs) = (request.max_tx_bytes, Vec::new());
        for bytes in request.txs {
            // The limit counts each transaction's tag and length too.
            let size = (1 + prost::length_delimiter_len(bytes.len()) + bytes.len()) as i64;
            if size <= room && unwinding(|| self.add_to(&mut next, &bytes)).is_ok() {
                room -= size;
                txs.push(bytes);
            }
        }
        ResponsePrepareProposal { txs }
    }

    fn add_to(&self, next: &mut Mempool, bytes: &[u8]) -> Result<()> {
        let hash = Hash::of(bytes);
        let tx = self.verified(bytes, hash, &next.block)?;
        let outcome = next.admit(&tx, Purpose::Proposal);
        lock(&self.admitted).keep(hash, next.block.version, tx);
        outcome
    }

    /// The answer depends only on the proposal and the committed state, so all validators give the same.
    pub fn process_proposal(&self, request: &RequestProcessProposal) -> ResponseProcessProposal {
        let status = match unwinding(|| self.require_honest(&request.txs)) {
            Ok(()) => ProposalStatus::Accept,
            Err(rejection) => {
                let (proposer, height) = (hex::encode_upper(&request.proposer_address), request.height);
                tracing::warn!("refused the proposal of validator {proposer} for height {height}: {rejection}");
                ProposalStatus::Reject
            }
        };
        ResponseProcessProposal { status: status.into() }
    }

    /// Asks only what every release's mempool has made sure of. Padding, a signer's part and a gap in a sequence
    /// pass, since the first release proposes those.
    fn require_honest(&self, txs: &[Bytes]) -> Result<()> {
        let Mempool { state, block, .. } = Mempool::after(self.latest()?);
        let (mut budget, mut nonces, mut verified) = (Budget::default(), BTreeSet::new(), Vec::new());
        for (position, bytes) in txs.iter().enumerate() {
            let hash = Hash::of(bytes);
            let judged = self.verified(bytes, hash, &block).and_then(|tx| {
                require!(nonces.insert((tx.sender(), tx.nonce)), ALREADY_SENT, "its nonce comes twice");
                auth::could_wait(&state, &block, &mut budget, &tx).map(|()| tx)
            });
            let placed = |why: Rejection| why.code.because(format!("transaction {position}: {}", why.reason));
            verified.push((hash, judged.map_err(placed)?));
        }

        let mut admitted = lock(&self.admitted);
        verified.into_iter().for_each(|(hash, tx)| admitted.keep(hash, block.version, tx));
        Ok(())
    }
}
