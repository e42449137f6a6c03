//! Adds entries to the logs: in one statement where their ends can be guessed, and otherwise under their locks.

use std::collections::BTreeSet;
use std::sync::Arc;

use medchain_proto::service::LogEntry;
use medchain_sdk::access_log::{as_stored, entry_hash};
use medchain_sdk::{HospitalId, time};
use quick_cache::sync::Cache;
use tokio::sync::Notify;

use super::draft::Draft;
use super::logged::Entry;
use crate::base::Metrics;
use crate::store::log_heads::{self, Head, Heads};
use crate::store::{Connection, Database, Error, Result, Transaction, log_entries};

const REMEMBERED_HEADS: usize = 20_000;

/// The logs that a transaction has locked.
pub struct Locked(Heads);

impl Locked {
    pub fn has(&self, patient: &str) -> bool {
        self.0.contains_key(patient)
    }
}

/// A transaction that will end with entries for the logs that it has locked.
pub struct Locking {
    pub transaction: Transaction,
    pub logs: Locked,
}

pub(super) struct Writer {
    database: Database,
    hospital: HospitalId,
    metrics: Metrics,
    /// Only guesses: another replica may have written since.
    last_written: Cache<String, Head>,
    grown: Notify,
}

impl Writer {
    pub fn new(database: Database, hospital: HospitalId, metrics: Metrics) -> Self {
        Self { database, hospital, metrics, last_written: Cache::new(REMEMBERED_HEADS), grown: Notify::new() }
    }

    pub async fn grown(&self) {
        self.grown.notified().await;
    }

    /// One outcome for each draft.
    pub async fn append_all(self: Arc<Self>, drafts: Vec<Arc<Draft>>) -> Result<Vec<Result<Entry>>> {
        let drafts = Vec::from_iter(drafts.iter().map(Arc::as_ref));
        let guessed = self.guess(&drafts);
        let entries = self.link(&guessed, &drafts);
        let added = match self.insert(&mut self.database.connection().await?, &entries, Some(&guessed)).await {
            // A row stands past its log's head.
            Err(error) if error.is_duplicate() => BTreeSet::new(),
            outcome => outcome?,
        };

        // The first statement has committed, so a failure from here on is only the missed ones'.
        let missed = Vec::from_iter(drafts.into_iter().filter(|draft| !added.contains(&draft.entry.patient)));
        let mut redone = self.append_locked(&missed).await.map(Vec::into_iter);
        self.grown.notify_one();

        let outcome = |entry: LogEntry| match &mut redone {
            _ if added.contains(&entry.patient) => Ok(Entry::stored(entry)),
            Ok(redone) => redone.next().flatten().ok_or(Error::Held),
            Err(error) => Err(error.clone()),
        };
        Ok(entries.into_iter().map(outcome).collect())
    }

    /// `None` for a draft whose log is held.
    async fn append_locked(&self, drafts: &[&Draft]) -> Result<Vec<Option<Entry>>> {
        if drafts.is_empty() {
            return Ok(Vec::new());
        }
        let mut transaction = self.database.begin().await?;
        let patients = Vec::from_iter(drafts.iter().map(|draft| draft.entry.patient.as_str()));
        let logs = self.lock(&mut transaction, &patients).await?;

        let are_free = Vec::from_iter(patients.iter().map(|patient| logs.has(patient)));
        let free = Vec::from_iter(drafts.iter().copied().filter(|draft| logs.has(&draft.entry.patient)));
        let mut entries = self.commit(Locking { transaction, logs }, &free).await?.into_iter();
        Ok(are_free.into_iter().map(|is_free| if is_free { entries.next() } else { None }).collect())
    }

    fn guess(&self, drafts: &[&Draft]) -> Heads {
        let mut heads = Heads::new();
        for Draft { entry, anchored } in drafts {
            let anchored = anchored.as_ref().map(|anchored| (anchored.length, anchored.head.clone()));
            let known = [heads.remove(&entry.patient), self.last_written.get(&entry.patient), anchored];
            heads.insert(entry.patient.clone(), known.into_iter().flatten().max().unwrap_or_default());
        }
        heads
    }

    pub async fn lock(&self, transaction: &mut Transaction, patients: &[&str]) -> Result<Locked> {
        log_heads::lock(transaction, patients).await.map(Locked)
    }

    pub async fn begin(&self, patient: &str) -> Result<Locking> {
        let mut transaction = self.database.begin().await?;
        let logs = self.lock(&mut transaction, &[patient]).await?;
        if logs.has(patient) { Ok(Locking { transaction, logs }) } else { Err(Error::Held) }
    }

    pub async fn commit(&self, Locking { mut transaction, logs }: Locking, drafts: &[&Draft]) -> Result<Vec<Entry>> {
        if !drafts.iter().all(|draft| logs.has(&draft.entry.patient)) {
            return Err(Error::Held);
        }
        let entries = self.link(&logs.0, drafts);
        if !entries.is_empty() {
            self.insert(&mut transaction, &entries, None).await?;
        }
        transaction.commit().await?;
        self.grown.notify_one();
        Ok(entries.into_iter().map(Entry::stored).collect())
    }

    fn link(&self, heads: &Heads, drafts: &[&Draft]) -> Vec<LogEntry> {
        link(self.hospital, time::now(), heads.clone(), drafts, |lost| drop(self.metrics.violation(lost)))
    }

    async fn insert(
        &self,
        connection: &mut Connection,
        entries: &[LogEntry],
        guessed: Option<&Heads>,
    ) -> Result<BTreeSet<String>> {
        let added = log_entries::append(connection, entries, guessed).await?;
        for entry in entries.iter().filter(|entry| added.contains(&entry.patient)) {
            self.last_written.insert(entry.patient.clone(), (entry.index, entry.hash.clone()));
        }
        Ok(added)
    }
}

/// Gives each draft its place after its log's head.
fn link(
    hospital: HospitalId,
    now: u64,
    mut heads: Heads,
    drafts: &[&Draft],
    mut report: impl FnMut(String),
) -> Vec<LogEntry> {
    let mut entries = Vec::with_capacity(drafts.len());
    for Draft { entry, anchored } in drafts {
        let head = heads.entry(entry.patient.clone()).or_default();
        // After a restore from an old backup, go on from the chain's head. The lost entries stay a visible gap.
        if let Some(anchored) = anchored.as_ref().filter(|anchored| anchored.length > head.0) {
            report(format!("entries {} to {} of the log of {} are lost", head.0 + 1, anchored.length, entry.patient));
            *head = (anchored.length, anchored.head.clone());
        }

        let (hospital_id, index, previous) = (hospital.0, head.0 + 1, head.1.clone());
        let mut entry = as_stored(LogEntry { hospital_id, time: now, index, previous, ..entry.clone() });
        entry.hash = entry_hash(&entry);
        *head = (index, entry.hash.clone());
        entries.push(entry);
    }
    entries
}

#[test]
fn entries_follow_their_own_log_and_go_on_from_the_chain_after_a_restore() {
    let draft = |patient: &str, length| Draft {
        entry: LogEntry { patient: patient.into(), ..LogEntry::default() },
        anchored: Some(medchain_proto::audit::LogHead { length, head: "anchored".into(), ..Default::default() }),
    };
    let heads = Heads::from([("a".into(), (4, "fourth".into())), ("b".into(), (2, "second".into()))]);
    let mut lost = Vec::new();
    let entries =
        link(HospitalId(1), 0, heads, &[&draft("a", 3), &draft("b", 7), &draft("a", 3)], |gap| lost.push(gap));

    let places = Vec::from_iter(entries.iter().map(|entry| (entry.index, entry.previous.as_str())));
    assert_eq!(places, [(5, "fourth"), (8, "anchored"), (6, entries[0].hash.as_str())]);
    assert_eq!(lost, ["entries 3 to 7 of the log of b are lost"]);
}
