//! Queries that need only the application. Each reads one snapshot for its whole life.

use std::sync::Arc;

use medchain_proto::cosmos::base::abci::v1beta1::{GasInfo, Result as Simulated};
use medchain_proto::cosmos::tx::v1beta1::{SimulateRequest, SimulateResponse, TxRaw};
use medchain_proto::node::{QueryProveRequest, QueryProveResponse, QueryStatusRequest, QueryStatusResponse};
use medchain_proto::{Call, tendermint::abci as wire};
use medchain_sdk::codes::{INTERNAL, INVALID_REQUEST, UNAVAILABLE};
use prost::Message;
use tendermint_proto::v0_38::abci::{Event, RequestQuery, ResponseQuery};
use tendermint_proto::v0_38::crypto::{ProofOp, ProofOps};

use super::{App, lock, unwinding};
use crate::Result;
use crate::modules::route::parse;
use crate::modules::router;
use crate::modules::{gov, require};
use crate::store::{MAX_KEY_BYTES, Snapshot, State};

/// The ABCI path that reads one raw key, with a proof if asked.
const STORE_PATH: &str = "/store/medchain/key";
const MAX_PROVED_KEYS: usize = 200;

pub fn wire_events(events: Vec<Event>) -> Vec<wire::Event> {
    events.iter().filter_map(|event| parse(&event.encode_to_vec()).ok()).collect()
}

fn prove(snapshot: &Snapshot, key: &[u8]) -> Result<(Option<Vec<u8>>, Vec<u8>)> {
    require!((1..=MAX_KEY_BYTES).contains(&key.len()), INVALID_REQUEST, "a key has 1 to {MAX_KEY_BYTES} bytes");
    snapshot.prove(key).map_err(|error| INTERNAL.because(error.to_string()))
}

impl App {
    pub fn latest(&self) -> Result<Arc<Snapshot>> {
        lock(&self.recent).back().cloned().ok_or_else(|| UNAVAILABLE.because("the node has no state yet"))
    }

    /// Height 0 is the latest.
    pub fn at(&self, height: u64) -> Result<Arc<Snapshot>> {
        if height == 0 {
            return self.latest();
        }
        let kept = lock(&self.recent).iter().rev().find(|snapshot| snapshot.tip.height.max(1) == height).cloned();
        kept.ok_or_else(|| INVALID_REQUEST.because(format!("height {height} is not among this node's recent heights")))
    }

    /// Answers a gRPC method's encoded request.
    pub fn query(&self, snapshot: Arc<Snapshot>, path: &str, request: &[u8]) -> Result<Vec<u8>> {
        unwinding(|| match path {
            SimulateRequest::PATH => Ok(self.simulate_request(parse(request)?)?.encode_to_vec()),
            QueryStatusRequest::PATH => Ok(self.status(snapshot).encode_to_vec()),
            QueryProveRequest::PATH => {
                let QueryProveRequest { keys } = parse(request)?;
                require!(
                    keys.len() <= MAX_PROVED_KEYS,
                    INVALID_REQUEST,
                    "one query proves {MAX_PROVED_KEYS} keys at most"
                );
                let proofs = keys.iter().map(|key| Ok(prove(&snapshot, key)?.1)).collect::<Result<_>>()?;
                let (height, app_hash) = (snapshot.tip.height, snapshot.tip.app_hash.to_vec());
                Ok(QueryProveResponse { height, app_hash, proofs }.encode_to_vec())
            }
            _ => router::answer(&State::new(snapshot), path, request),
        })
    }

    pub fn status(&self, snapshot: Arc<Snapshot>) -> QueryStatusResponse {
        let tip = snapshot.tip;
        let protocol = gov::protocol(&State::new(snapshot));
        QueryStatusResponse {
            chain_id: protocol.chain_id,
            height: tip.height,
            block_time: tip.time,
            app_hash: hex::encode(tip.app_hash),
            protocol_version: protocol.version,
            supported_version: self.options.supported_version,
        }
    }

    fn simulate_request(&self, request: SimulateRequest) -> Result<SimulateResponse> {
        let bytes = request.tx.map_or(request.tx_bytes, |tx| {
            let body_bytes = tx.body.unwrap_or_default().encode_to_vec();
            let auth_info_bytes = tx.auth_info.unwrap_or_default().encode_to_vec();
            TxRaw { body_bytes, auth_info_bytes, signatures: tx.signatures }.encode_to_vec()
        });
        let (msg_responses, events) = self.simulate(&bytes)?;
        // Nothing is metered, but wallets refuse an estimate of zero.
        let gas = bytes.len() as u64;
        Ok(SimulateResponse {
            gas_info: Some(GasInfo { gas_wanted: gas, gas_used: gas }),
            result: Some(Simulated { events: wire_events(events), msg_responses }),
        })
    }

    pub fn abci_query(&self, request: RequestQuery) -> ResponseQuery {
        // CosmJS throws on an answer with height 0.
        let mut response = ResponseQuery { height: 1, ..ResponseQuery::default() };
        let outcome = unwinding(|| {
            let height =
                u64::try_from(request.height).map_err(|_| INVALID_REQUEST.because("the height is negative"))?;
            let snapshot = self.at(height)?;
            response.height = snapshot.tip.height.max(1) as i64;
            if request.path != STORE_PATH {
                require!(
                    !request.prove,
                    INVALID_REQUEST,
                    "proofs come from {STORE_PATH} or {}",
                    QueryProveRequest::PATH
                );
                return self.query(snapshot, &request.path, &request.data);
            }
            let (value, data) = prove(&snapshot, &request.data)?;
            let op = ProofOp { r#type: "ics23:jmt".into(), key: request.data.to_vec(), data };
            response.proof_ops = request.prove.then(|| ProofOps { ops: vec![op] });
            response.key = request.data.clone();
            Ok(value.unwrap_or_default())
        });
        match outcome {
            Ok(value) => ResponseQuery { value: value.into(), ..response },
            Err(rejection) => ResponseQuery {
                code: rejection.code.number,
                codespace: rejection.code.space.into(),
                log: rejection.reason,
                ..response
            },
        }
    }
}
