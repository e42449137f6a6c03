//! The application as `tendermint-abci` describes one.

use std::sync::{Arc, OnceLock};

use tendermint_abci::Application;
use tendermint_proto::v0_38::abci::*;

use crate::app::App;

/// The application, for one of the engine's connections.
#[derive(Clone)]
pub(super) struct Connection {
    app: Arc<App>,
    failure: Arc<OnceLock<String>>,
}

impl Connection {
    pub fn to(app: Arc<App>) -> Self {
        Self { app, failure: Arc::default() }
    }

    /// Why the node must stop. The trait's methods cannot fail, so the last answer is then empty, and must not be sent.
    /// No transaction or query causes this.
    pub fn failure(&self) -> Option<&str> {
        self.failure.get().map(String::as_str)
    }

    fn or_fail<T: Default>(&self, outcome: anyhow::Result<T>) -> T {
        outcome.unwrap_or_else(|error| {
            self.failure.get_or_init(|| format!("{error:#}"));
            T::default()
        })
    }
}

/// Echo, Flush and the vote extensions, which this chain does not use, keep the trait's own answers.
impl Application for Connection {
    fn info(&self, _: RequestInfo) -> ResponseInfo {
        self.app.info()
    }

    fn init_chain(&self, request: RequestInitChain) -> ResponseInitChain {
        self.or_fail(self.app.init_chain(request))
    }

    fn query(&self, request: RequestQuery) -> ResponseQuery {
        self.app.abci_query(request)
    }

    fn check_tx(&self, request: RequestCheckTx) -> ResponseCheckTx {
        self.app.check_tx(&request)
    }

    fn prepare_proposal(&self, request: RequestPrepareProposal) -> ResponsePrepareProposal {
        self.app.prepare_proposal(request)
    }

    fn process_proposal(&self, request: RequestProcessProposal) -> ResponseProcessProposal {
        self.app.process_proposal(&request)
    }

    fn finalize_block(&self, request: RequestFinalizeBlock) -> ResponseFinalizeBlock {
        self.or_fail(self.app.finalize_block(request))
    }

    fn commit(&self) -> ResponseCommit {
        self.app.commit()
    }

    fn list_snapshots(&self) -> ResponseListSnapshots {
        ResponseListSnapshots { snapshots: self.app.archive().list() }
    }

    fn load_snapshot_chunk(&self, request: RequestLoadSnapshotChunk) -> ResponseLoadSnapshotChunk {
        self.app.archive().load(&request)
    }

    fn offer_snapshot(&self, request: RequestOfferSnapshot) -> ResponseOfferSnapshot {
        self.app.offer_snapshot(request)
    }

    fn apply_snapshot_chunk(&self, request: RequestApplySnapshotChunk) -> ResponseApplySnapshotChunk {
        self.or_fail(self.app.apply_chunk(request))
    }
}
