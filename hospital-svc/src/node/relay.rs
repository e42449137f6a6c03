//! Relays doctors' signed requests to the chain, in batches.

use std::sync::Arc;
use std::time::Duration;

use medchain_proto::document::{MsgRelayAnchors, MsgRelayAnchorsResponse, RelayOutcome, Version};
use medchain_proto::types::SignedRequest;
use medchain_sdk::HospitalId;
use medchain_sdk::client::{ChainError, Committed};
use medchain_sdk::codes::{self, Code, Rejection};

use super::nodes::{Nodes, unavailable};
use crate::Result;
use crate::base::{Batcher, Shape};

/// 400 payloads of the greatest size fit one transaction.
const SHAPE: Shape = Shape { max_items: 400, max_in_flight: 64, linger: Duration::from_millis(10) };

/// Where the version stands on the chain, or why it never will.
pub type Relayed = Result<Version, Rejection>;

pub(super) struct Relay(Batcher<(SignedRequest, u64), Relayed>);

impl Relay {
    pub fn new(nodes: Arc<Nodes>, hospital: HospitalId) -> Self {
        Self(Batcher::new(SHAPE, move |items| send(nodes.clone(), hospital, items)))
    }

    pub async fn anchor(&self, request: SignedRequest, deadline: u64) -> Result<Relayed> {
        self.0.submit((request, deadline)).await
    }
}

async fn send(nodes: Arc<Nodes>, hospital: HospitalId, items: Vec<(SignedRequest, u64)>) -> Result<Vec<Relayed>> {
    let (requests, deadlines): (Vec<_>, Vec<_>) = items.into_iter().unzip();
    let message =
        MsgRelayAnchors { service_account: nodes.service_account().to_string(), hospital_id: hospital.0, requests };
    match nodes.send(message, deadlines.iter().copied().min().unwrap_or_default()).await {
        Ok(committed) => {
            let response: MsgRelayAnchorsResponse = committed.response().map_err(unavailable)?;
            Ok(response.outcomes.into_iter().map(|outcome| relayed(&committed, outcome)).collect())
        }
        // A proposer can include a transaction twice, and the copy's failure says nothing of the first.
        Err(ChainError::Rejected(rejection)) if rejection.code != codes::ALREADY_SENT => {
            tracing::error!("the chain refused a batch of anchors: {rejection}");
            Ok(vec![Err(codes::UNAVAILABLE.because(rejection.reason)); deadlines.len()])
        }
        Err(error) => Err(unavailable(format!(
            "{error}. The write may still complete; sending it again with the same salt is safe"
        ))),
    }
}

pub(super) fn relayed(committed: &Committed, outcome: RelayOutcome) -> Relayed {
    let RelayOutcome { codespace, code, document_id, version, record_index } = outcome;
    if code != 0 {
        let known = Code::find(&codespace, code).unwrap_or(codes::INTERNAL);
        return Err(known.because(format!("the chain refused the anchor: {}", known.name().replace('_', " "))));
    }
    let (height, tx_hash) = (committed.height, committed.tx_hash.clone());
    Ok(Version { document_id, version, record_index, height, tx_hash, ..Version::default() })
}
