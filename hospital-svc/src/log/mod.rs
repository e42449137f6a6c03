//! Each patient's access log: a hash chain in Postgres whose head is anchored on the chain.

mod anchor;
mod append;
mod draft;
pub mod export;
mod read;

pub use append::Writer;
pub use draft::Draft;
use medchain_proto::service::{LogEntry, Receipt};
use medchain_sdk::{HospitalId, access_log};
use sqlx::PgPool;

use crate::Result;
use crate::batch::{Batcher, Shape};
use crate::metrics::Metrics;
use crate::service::Service;

pub struct Log {
    pub writer: Writer,
    batches: Batcher<Draft, LogEntry>,
}

impl Log {
    pub fn new(pool: PgPool, hospital: HospitalId, metrics: Metrics) -> Self {
        let writer = Writer::new(hospital, metrics);
        let shared = writer.clone();
        let commit = move |drafts| {
            let (pool, writer) = (pool.clone(), shared.clone());
            async move { writer.commit(&pool, drafts).await }
        };
        Self { writer, batches: Batcher::new(Shape::COMMITS, commit) }
    }

    /// Returns once the entry is durable.
    pub async fn append(&self, draft: Draft) -> Result<LogEntry> {
        self.batches.submit(draft).await
    }
}

impl Service {
    pub fn receipt(&self, entry: &LogEntry) -> Receipt {
        let receipt = Receipt {
            chain_id: self.nodes.chain_id.clone(),
            hospital_id: entry.hospital_id,
            patient: entry.patient.clone(),
            index: entry.index,
            hash: entry.hash.clone(),
            ..Receipt::default()
        };
        access_log::sign_receipt(receipt, &self.nodes.key)
    }
}
