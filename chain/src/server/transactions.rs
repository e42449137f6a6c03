//! Broadcasting a transaction, and looking one up.

use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::cosmos::base::abci::v1beta1::TxResponse;
use medchain_proto::cosmos::tx::v1beta1::*;
use medchain_proto::pack;
use medchain_sdk::codes::{ALREADY_SENT, Code, MEMPOOL_FULL, NOT_FOUND, TOO_LARGE, UNAVAILABLE};
use medchain_sdk::digest::Hash;
use tendermint_proto::v0_38::abci::ExecTxResult;
use tendermint_rpc::Client;
use tokio::sync::broadcast::error::RecvError;

use super::Api;
use super::rpc::unavailable;
use crate::Result;
use crate::app::wire_events;
use crate::modules::MAX_TX_BYTES;
use crate::modules::require;
use crate::modules::route::parse;

const COMMIT_WAIT: Duration = Duration::from_secs(30);
const RECHECK_PAUSE: Duration = Duration::from_millis(5);
const RECHECK_TRIES: usize = 400;

fn committed(txhash: String, height: u64, result: ExecTxResult) -> TxResponse {
    TxResponse {
        height: height as i64,
        txhash,
        codespace: result.codespace,
        code: result.code,
        data: hex::encode_upper(result.data),
        raw_log: result.log,
        events: wire_events(result.events),
        ..TxResponse::default()
    }
}

fn refused(code: Code, raw_log: String) -> TxResponse {
    TxResponse { codespace: code.space.into(), code: code.number, raw_log, ..TxResponse::default() }
}

impl Api {
    pub(super) async fn broadcast(&self, request: BroadcastTxRequest) -> Result<BroadcastTxResponse> {
        let mode = request.mode();
        require!(mode != BroadcastMode::Unspecified, INVALID_REQUEST, "mode is BROADCAST_MODE_SYNC, _ASYNC or _BLOCK");
        let (txhash, hash) = (medchain_sdk::tx::hash(&request.tx_bytes), Hash::of(&request.tx_bytes));
        let mut commits = self.app.subscribe();
        let mut response = TxResponse { txhash: txhash.clone(), ..self.offer(&request.tx_bytes).await? };
        let sent_before = Code::find(&response.codespace, response.code) == Some(ALREADY_SENT);
        if mode == BroadcastMode::Block && (response.code == 0 || sent_before) {
            if sent_before && let Ok(found) = self.get_tx(&txhash).await {
                return Ok(BroadcastTxResponse { tx_response: found.tx_response });
            }
            let wait = async {
                loop {
                    match commits.recv().await {
                        Ok(block) => match block.outcomes.get(&hash) {
                            Some(result) => {
                                return Some(committed(txhash.clone(), block.snapshot.tip.height, result.clone()));
                            }
                            None => continue,
                        },
                        Err(RecvError::Lagged(_)) => continue,
                        Err(RecvError::Closed) => return None,
                    }
                }
            };
            let late = || UNAVAILABLE.because(format!("transaction {txhash} is not committed yet; it still may be"));
            response = tokio::time::timeout(COMMIT_WAIT, wait).await.ok().flatten().ok_or_else(late)?;
        }
        Ok(BroadcastTxResponse { tx_response: Some(response) })
    }

    /// Gives the transaction to the mempool, and CheckTx's answer back.
    async fn offer(&self, tx: &[u8]) -> Result<TxResponse> {
        if tx.len() > MAX_TX_BYTES {
            return Ok(refused(TOO_LARGE, format!("a transaction takes {MAX_TX_BYTES} bytes at most")));
        }
        for _ in 0..RECHECK_TRIES {
            match self.engine.broadcast_tx_sync(tx).await.map_err(unavailable) {
                Ok(checked) => {
                    let (code, codespace, raw_log) = (checked.code.value(), checked.codespace, checked.log);
                    return Ok(TxResponse { code, codespace, raw_log, ..TxResponse::default() });
                }
                Err(error) if error.reason.contains("rechecking") => tokio::time::sleep(RECHECK_PAUSE).await,
                Err(error) if error.reason.contains("already exists in cache") => {
                    return Ok(refused(ALREADY_SENT, error.reason));
                }
                Err(error) if error.reason.contains("mempool is full") => {
                    return Ok(refused(MEMPOOL_FULL, error.reason));
                }
                Err(error) => return Err(error),
            }
        }
        Ok(refused(MEMPOOL_FULL, "the mempool is busy; try again".into()))
    }

    pub(super) async fn get_tx(&self, hash: &str) -> Result<GetTxResponse> {
        let hash: Hash = hash.parse()?;
        let txhash = hex::encode_upper(hash.0);
        let found = match self.engine.tx(tendermint::Hash::Sha256(hash.0), false).await.map_err(unavailable) {
            Err(error) if error.reason.contains("not found") => {
                Err(NOT_FOUND.because(format!("tx not found: {txhash}")))
            }
            other => other,
        }?;
        let mut response = committed(txhash, found.height.value(), found.tx_result.into());
        // The engine's JSON has the data in base64, and tendermint-rs hands that text on undecoded.
        let data = hex::decode(&response.data).ok().and_then(|text| BASE64_STANDARD.decode(text).ok());
        response.data = data.map_or(response.data, hex::encode_upper);
        // A `Tx` is encoded just as its `TxRaw` is.
        let tx = parse::<Tx>(&found.tx).ok();
        response.tx = tx.as_ref().map(pack);
        let header = self.engine.header(found.height).await;
        response.timestamp = header.map(|answer| answer.header.time.to_rfc3339()).unwrap_or_default();
        Ok(GetTxResponse { tx, tx_response: Some(response) })
    }
}
