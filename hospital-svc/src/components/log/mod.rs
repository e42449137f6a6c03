//! Each patient's access log: a hash chain in Postgres whose head is anchored on the chain.
//!
//! Order: `draft`, `logged`, `append`, `anchor`.

mod anchor;
mod append;
mod draft;
mod logged;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use anchor::Anchoring;
use append::Writer;
pub use append::{Locked, Locking};
pub use draft::Draft;
pub use logged::{Entry, Logged};
use medchain_proto::audit::QueryCheckpointsRequest;
use medchain_proto::document::Version;
use medchain_proto::service::{LogEntry, Receipt};
use medchain_sdk::access_log::{self, Verifier};
use medchain_sdk::problem::Code;
use medchain_sdk::{PatientId, SigningKey};

use crate::Result;
use crate::base::{Metrics, storage_failed};
use crate::node::Node;
use crate::store::tasks::{self, Claim, Task};
use crate::store::{self, Database, SharedCommit, Transaction, log_entries};

const ENTRIES_AT_ONCE: u64 = 1000;

pub struct Log {
    database: Database,
    node: Arc<Node>,
    /// Signs receipts.
    key: SigningKey,
    metrics: Metrics,
    writer: Arc<Writer>,
    commits: SharedCommit<Draft, Entry>,
}

/// What a check of one log came to.
pub struct Checked {
    pub entries: u64,
    pub faults: Vec<String>,
}

impl Log {
    pub fn new(database: Database, node: Arc<Node>, key: SigningKey, metrics: Metrics) -> Self {
        let writer = Arc::new(Writer::new(database.clone(), node.hospital_id(), metrics.clone()));
        let shared = writer.clone();
        let commits = SharedCommit::new(move |drafts| shared.clone().append_all(drafts));
        Self { database, node, key, metrics, writer, commits }
    }

    /// Returns once the entry is durable.
    pub async fn append(&self, draft: Draft) -> Result<Entry> {
        Ok(self.commits.submit(draft).await?)
    }

    /// For what stands whether or not it is logged now. If the log is held, this fails, and a task adds the entry later.
    pub async fn append_or_defer(&self, draft: Draft) -> Result<Entry> {
        match self.commits.submit(draft.clone()).await {
            Err(store::Error::Held) => {
                let task = (draft.entry.patient.clone(), Task::Log { entry: draft.entry.into() });
                tasks::add_now(&self.database, &[task]).await?;
                Err(Code::StorageUnavailable.because("it took effect, and will be logged once the log is free"))
            }
            outcome => Ok(outcome?),
        }
    }

    /// Finishes the task in the same commit.
    pub async fn append_once(&self, claim: &Claim, draft: &Draft) -> Result<()> {
        let mut locked = self.begin(&draft.entry.patient).await?;
        if tasks::finish(&mut locked.transaction, claim).await? {
            self.commit_one(locked, draft).await?;
        }
        Ok(())
    }

    /// For a batch whose entries commit together with what they record. A log that is held is not locked.
    pub async fn lock(&self, transaction: &mut Transaction, patients: &[&str]) -> store::Result<Locked> {
        self.writer.lock(transaction, patients).await
    }

    /// Opens a transaction that has locked this one log.
    pub async fn begin(&self, patient: &str) -> Result<Locking> {
        Ok(store::while_held(|| self.writer.begin(patient)).await?)
    }

    /// Appends to logs that the transaction has locked, and commits it.
    pub async fn commit(&self, locking: Locking, drafts: &[&Draft]) -> store::Result<Vec<Entry>> {
        self.writer.commit(locking, drafts).await
    }

    pub async fn commit_one(&self, locking: Locking, draft: &Draft) -> Result<Entry> {
        self.commit(locking, &[draft]).await?.pop().ok_or_else(|| storage_failed("a log entry was not written"))
    }

    /// As they are stored, so perhaps no addresses.
    pub async fn patients(&self) -> Result<BTreeSet<String>> {
        Ok(log_entries::patients(&self.database).await?)
    }

    /// Ends when a log has grown since this last ended.
    pub async fn grown(&self) {
        self.writer.grown().await;
    }

    pub fn receipt(&self, entry: &Entry) -> Receipt {
        let receipt = Receipt {
            chain_id: self.node.chain_id().into(),
            hospital_id: entry.hospital_id,
            patient: entry.patient.clone(),
            index: entry.index,
            hash: entry.hash.clone(),
            ..Receipt::default()
        };
        access_log::sign_receipt(receipt, &self.key)
    }

    async fn entries(&self, patient: PatientId, after: Option<u64>, limit: u64) -> Result<Vec<LogEntry>> {
        Ok(log_entries::of_patient(&self.database, self.node.hospital_id(), patient, after, limit).await?)
    }

    /// The entries after an index, and whether more may follow.
    pub async fn page(&self, patient: PatientId, after: u64, limit: u64) -> Result<(Vec<LogEntry>, bool)> {
        let mut entries = self.entries(patient, Some(after), limit + 1).await?;
        let list_bytes: usize = entries.iter().map(|entry| entry.document_id.len()).sum();
        let has_more = entries.len() as u64 > limit || list_bytes >= log_entries::PAGE_LIST_BYTES;
        entries.truncate(limit as usize);
        Ok((entries, has_more))
    }

    /// The newest first.
    pub async fn made_offline(&self, patient: PatientId) -> Result<Vec<LogEntry>> {
        Ok(log_entries::made_offline(&self.database, self.node.hospital_id(), patient).await?)
    }

    /// The entry that the write of this version left, if it was ever written here.
    pub async fn entry_of_write(&self, anchor: &Version) -> Result<Option<Entry>> {
        Ok(log_entries::of_write(&self.database, self.node.hospital_id(), anchor).await?.map(Entry::stored))
    }

    /// Compares the whole log with the heads that were anchored, and raises the alert for each fault.
    pub async fn check(&self, patient: PatientId) -> Result<Checked> {
        let hospital = self.node.hospital_id();
        let request =
            QueryCheckpointsRequest { hospital_id: hospital.0, patient: patient.to_string(), pagination: None };
        let checkpoints = self.node.list(request).await?;
        let mut verifier = Verifier::new(self.node.chain_id(), hospital, patient, &checkpoints);

        let (mut entries, mut after, mut faults) = (0, None, Vec::new());
        while let page = self.entries(patient, after, ENTRIES_AT_ONCE).await?
            && let Some(last) = page.last()
        {
            (entries, after) = (entries + page.len() as u64, Some(last.index));
            verifier.push_all(&page, &mut faults);
        }

        let faults = Vec::from_iter(faults.into_iter().chain(verifier.finish().err()).map(|bad| bad.to_string()));
        for fault in &faults {
            self.metrics.violation(format!("{patient}: {fault}"));
        }
        Ok(Checked { entries, faults })
    }
}
