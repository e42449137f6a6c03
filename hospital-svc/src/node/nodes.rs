//! Picks the node to ask: the first configured node that is current, never one behind a height already seen.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use medchain_proto::authorize::{QueryAuthorizeBatchRequest, QueryAuthorizeRequest, QueryAuthorizeResponse};
use medchain_proto::node::{QueryStatusRequest, QueryStatusResponse};
use medchain_proto::{Call, pack};
use medchain_sdk::client::{Chain, ChainError, Committed};
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::tx::{self, Nonce};
use medchain_sdk::{Address, SigningKey, time};

use crate::{Result, settings};

const QUERY_TIMEOUT: Duration = Duration::from_secs(5);
/// After nodes have hung, the questions that queued up meanwhile fail at once, and do not each wait as long again.
const REST_AFTER_HANG: Duration = Duration::from_millis(500);

pub(super) struct Nodes {
    nodes: Vec<Chain>,
    current: AtomicUsize,
    highest: AtomicU64,
    block_time: AtomicU64,
    hung_at: Mutex<Option<Instant>>,
    max_block_age: u64,
    anchor_timeout: u64,
    chain_id: String,
    key: SigningKey,
}

pub fn unavailable(error: impl std::fmt::Display) -> Problem {
    Code::ChainUnavailable.because(format!("the chain is unavailable: {error}"))
}

impl Nodes {
    pub fn new(settings: &settings::Chain, key: SigningKey) -> anyhow::Result<Self> {
        let nodes = settings.nodes.iter().map(|url| Chain::new(url)).collect::<Result<_, _>>();
        Ok(Self {
            nodes: nodes.map_err(|error| anyhow::anyhow!("chain.nodes: {error}"))?,
            current: AtomicUsize::new(0),
            highest: AtomicU64::new(0),
            block_time: AtomicU64::new(0),
            hung_at: Mutex::default(),
            max_block_age: settings.max_block_age_seconds,
            anchor_timeout: settings.anchor_timeout_seconds,
            chain_id: settings.id.clone(),
            key,
        })
    }

    pub fn chain_id(&self) -> &str {
        &self.chain_id
    }

    pub fn service_account(&self) -> Address {
        self.key.address()
    }

    /// The node that last gave a current answer.
    pub fn chain(&self) -> &Chain {
        &self.nodes[self.current.load(Relaxed)]
    }

    pub fn require_height(&self, height: u64) {
        self.highest.fetch_max(height, Relaxed);
    }

    /// Asks each node in turn, until one is on this chain, recent, and not behind.
    async fn current<Q: Call>(
        &self,
        request: Q,
        tip: impl Fn(&Q::Response) -> (&str, u64, u64),
    ) -> Result<Q::Response> {
        let (first, floor) = (self.current.load(Relaxed), self.highest.load(Relaxed));
        let mut cause = String::new();
        for index in (first..self.nodes.len()).chain(0..first) {
            cause = match tokio::time::timeout(QUERY_TIMEOUT, self.nodes[index].query(request.clone())).await {
                Ok(Ok(answer)) => match tip(&answer) {
                    (chain_id, ..) if chain_id != self.chain_id => {
                        format!("the node is on {chain_id}, not on chain.id")
                    }
                    (_, height, _) if height < floor => format!("the node is at height {height}, behind {floor}"),
                    (.., at) if at + self.max_block_age < time::now() => {
                        format!("its newest block is from {}", time::rfc3339(at))
                    }
                    (_, height, block_time) => {
                        self.current.store(index, Relaxed);
                        self.require_height(height);
                        self.block_time.fetch_max(block_time, Relaxed);
                        return Ok(answer);
                    }
                },
                Ok(Err(_)) | Err(_) => "the node does not answer".into(),
            };
        }
        Err(unavailable(cause))
    }

    pub async fn status(&self) -> Result<QueryStatusResponse> {
        self.current(QueryStatusRequest {}, |status| (&status.chain_id, status.height, status.block_time)).await
    }

    /// One answer for each question, in order.
    pub async fn authorize(&self, questions: Vec<QueryAuthorizeRequest>) -> Result<Vec<QueryAuthorizeResponse>> {
        if self.hung_at.lock().is_ok_and(|at| at.is_some_and(|at| at.elapsed() < REST_AFTER_HANG)) {
            return Err(unavailable("the node does not answer"));
        }
        let asked = Instant::now();
        let batch = self.current(QueryAuthorizeBatchRequest { questions }, |batch| {
            batch.answers.first().map_or(("", 0, 0), |answer| (&answer.chain_id, answer.height, answer.block_time))
        });
        let batch = batch.await;
        if let (Err(_), true, Ok(mut hung_at)) = (&batch, asked.elapsed() >= QUERY_TIMEOUT, self.hung_at.lock()) {
            *hung_at = Some(Instant::now());
        }
        Ok(batch?.answers)
    }

    /// A block time by which a transaction sent now has landed, or never will.
    pub fn deadline(&self) -> u64 {
        self.block_time.load(Relaxed) + self.anchor_timeout
    }

    /// Signs as the service account, and waits for the commit.
    pub async fn send<M: Call>(&self, message: M, deadline: u64) -> Result<Committed, ChainError> {
        let tx = tx::sign(&self.key, &self.chain_id, Nonce::until(deadline), vec![pack(&message)]);
        let committed = self.chain().broadcast(tx).await?;
        self.require_height(committed.height);
        Ok(committed)
    }
}
