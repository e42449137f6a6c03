//! Load on the engine's RPC. A transaction counts once a block holds it.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures::future::try_join_all;
use medchain_proto::document::{HashMode, MsgAnchorDocument, QueryDocumentRequest};
use medchain_proto::pack;
use medchain_sdk::tx::{self, Nonce};
use medchain_sdk::{random, time};
use medchain_tests::eventually;
use serde_json::{Value, json};

use crate::clinic::{Clinic, HOSPITAL, Visit};

/// What may be sent and not yet committed. Both are within one block's room.
const WINDOW_TXS: usize = 4000;
const WINDOW_BYTES: usize = 4 << 20;
/// The engine's limit.
const CALLS_IN_BATCH: usize = 10;
const CONNECTIONS: usize = 4;

pub struct Rpc {
    http: reqwest::Client,
    url: String,
}

impl Rpc {
    pub fn new(port: u16) -> Result<Self> {
        Ok(Self { http: medchain_sdk::client::http().no_proxy().build()?, url: format!("http://127.0.0.1:{port}") })
    }

    /// The newest blocks above `height`, each as its height, its transactions and its bytes.
    pub async fn blocks_after(&self, mut height: u64) -> Result<Vec<[u64; 3]>> {
        let (top, mut blocks) = (self.height().await?, Vec::new());
        while height < top {
            let last = top.min(height + 20);
            let answer = self.get(&format!("blockchain?minHeight={}&maxHeight={last}", height + 1)).await?;
            for meta in answer["block_metas"].as_array().context("no blocks")?.iter().rev() {
                blocks.push([
                    number(&meta["header"]["height"])?,
                    number(&meta["num_txs"])?,
                    number(&meta["block_size"])?,
                ]);
            }
            height = last;
        }
        Ok(blocks)
    }

    /// The last that the application has committed.
    pub async fn height(&self) -> Result<u64> {
        number(&self.get("abci_info").await?["response"]["last_block_height"])
    }

    async fn get(&self, path: &str) -> Result<Value> {
        Ok(self.http.get(format!("{}/{path}", self.url)).send().await?.json::<Value>().await?["result"].take())
    }

    /// Gives back those that the mempool asked to be sent again.
    async fn offer<'a>(&self, txs: &[&'a str]) -> Result<Vec<&'a str>> {
        let call = |(id, tx)| json!({"jsonrpc": "2.0", "id": id, "method": "broadcast_tx_async", "params": {"tx": tx}});
        let calls: Vec<_> = txs.iter().enumerate().map(call).collect();
        let answer: Value = self.http.post(&self.url).json(&calls).send().await?.json().await?;
        let answers = answer.as_array().map_or(std::slice::from_ref(&answer), Vec::as_slice);
        let refused = answers.iter().filter(|answer| answer.get("error").is_some());
        refused.map(|answer| Ok(txs[answer["id"].as_u64().with_context(|| answer.to_string())? as usize])).collect()
    }

    /// Transactions a second, from the first sent to the last committed.
    pub async fn commit_all(&self, txs: &[Vec<u8>]) -> Result<f64> {
        let encoded: Vec<_> = txs.iter().map(|tx| BASE64_STANDARD.encode(tx)).collect();
        let mut waiting: Vec<_> = encoded.iter().map(String::as_str).collect();
        let window = WINDOW_TXS.min(WINDOW_BYTES / txs[0].len());
        let (mut height, mut committed) = (self.height().await?, 0);
        let (started, mut progressed, mut looked) = (Instant::now(), Instant::now(), Instant::now());
        while committed < txs.len() {
            let room = window.saturating_sub(txs.len() - waiting.len() - committed);
            let next = waiting.split_off(waiting.len().saturating_sub(room.min(CONNECTIONS * CALLS_IN_BATCH)));
            let again = try_join_all(next.chunks(CALLS_IN_BATCH).map(|batch| self.offer(batch))).await?.concat();
            if next.len() == again.len() {
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
            waiting.extend(again);
            if looked.elapsed() > Duration::from_millis(30) {
                for [block, count, _] in self.blocks_after(height).await? {
                    (height, committed) = (block, committed + count as usize);
                    progressed = if count > 0 { Instant::now() } else { progressed };
                }
                looked = Instant::now();
                ensure!(progressed.elapsed().as_secs() < 60, "only {committed} of {} were committed", txs.len());
            }
        }
        Ok(txs.len() as f64 / started.elapsed().as_secs_f64())
    }
}

fn number(text: &Value) -> Result<u64> {
    text.as_str().and_then(|text| text.parse().ok()).with_context(|| format!("the engine answered {text} for a number"))
}

/// `count` transactions, each with `anchors` messages for patients of one doctor.
pub async fn sign_anchors(clinic: &Clinic, count: usize, anchors: usize) -> Result<Vec<Vec<u8>>> {
    let deadline = clinic.world.node().status().await?.block_time.min(time::now()) + 500;
    let message = |Visit { patient, doctor, .. }: &Visit| {
        pack(&MsgAnchorDocument {
            doctor: doctor.address().to_string(),
            patient: patient.to_string(),
            hospital_id: HOSPITAL,
            content_hash: hex::encode(random::<32>()),
            hash_mode: HashMode::Json.into(),
            metadata_hash: hex::encode(random::<32>()),
        })
    };
    let sign = |(nanos, visit): (u32, &Visit)| {
        let same_doctor = clinic.patients.iter().filter(|other| other.doctor.address() == visit.doctor.address());
        let messages = std::iter::once(visit).chain(same_doctor.cycle()).take(anchors).map(message).collect();
        let nonce = Nonce::Unordered { timeout_seconds: deadline, nanos: 300_000_000 + nanos };
        tx::sign(&visit.doctor, &clinic.world.plan.chain_id, nonce, messages)
    };
    Ok((0..).zip(clinic.patients.iter().cycle().take(count)).map(sign).collect())
}

/// Documents are numbered in order, so a search finds the last.
pub async fn documents(clinic: &Clinic) -> u64 {
    let (chain, mut low, mut high) = (clinic.world.node(), 0, 1 << 32);
    while low + 1 < high {
        let middle = (low + high) / 2;
        match chain.query(QueryDocumentRequest { id: format!("DOC-{middle}") }).await {
            Ok(_) => low = middle,
            Err(_) => high = middle,
        }
    }
    low
}

/// Fails unless the transactions made `expected` documents. Returns once the hospital has followed them.
pub async fn anchor(clinic: &Clinic, txs: Vec<Vec<u8>>, expected: u64) -> Result<f64> {
    let (before, rpc) = (documents(clinic).await, Rpc::new(clinic.world.plan.nodes[0].rpc)?);
    let rate = rpc.commit_all(&txs).await?;
    let made = documents(clinic).await - before;
    ensure!(made == expected, "{made} of {expected} anchors succeeded");
    let followed = format!("follower WHERE height > {}", rpc.height().await?);
    clinic.world.add_doctors(HOSPITAL, &[clinic.patients[0].doctor.clone()]).await?;
    eventually("the hospital caught up", async || (clinic.world.count(HOSPITAL, &followed).await > 0).then_some(()))
        .await;
    Ok(rate)
}
