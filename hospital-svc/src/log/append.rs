//! Adds entries to the logs: in one statement where their ends can be guessed, and otherwise under their locks.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use medchain_proto::service::LogEntry;
use medchain_sdk::access_log::entry_hash;
use medchain_sdk::{HospitalId, time};
use quick_cache::sync::Cache;
use sqlx::{PgConnection, PgExecutor, PgPool};
use tokio::sync::Notify;

use super::Draft;
use crate::Result;
use crate::database::OrUnavailable;
use crate::metrics::Metrics;

const REMEMBERED_HEADS: usize = 20_000;

/// A log's length and last hash.
type Head = (u64, String);

/// By patient.
#[derive(Default)]
pub struct Heads(BTreeMap<String, Head>);

#[derive(Clone)]
pub struct Writer {
    hospital: HospitalId,
    metrics: Metrics,
    /// Only guesses: another replica may have written since.
    last_written: Arc<Cache<String, Head>>,
    /// Wakes the task that anchors the heads.
    pub grown: Arc<Notify>,
}

impl Writer {
    pub(super) fn new(hospital: HospitalId, metrics: Metrics) -> Self {
        Self { hospital, metrics, last_written: Arc::new(Cache::new(REMEMBERED_HEADS)), grown: Arc::default() }
    }

    /// Returns once every entry is durable.
    pub(super) async fn commit(&self, pool: &PgPool, drafts: Vec<Draft>) -> Result<Vec<LogEntry>> {
        let guessed = self.guess(&drafts);
        let mut entries = self.link(&guessed, &drafts);
        let added = match self.insert(pool, &entries, Some(&guessed)).await {
            // A row stands past its log's head.
            Err(sqlx::Error::Database(error)) if error.is_unique_violation() => BTreeSet::new(),
            outcome => outcome.or_unavailable()?,
        };
        let (places, missed): (Vec<_>, Vec<_>) =
            entries.iter_mut().zip(drafts).filter(|(entry, _)| !added.contains(&entry.patient)).unzip();
        if !missed.is_empty() {
            let mut transaction = pool.begin().await.or_unavailable()?;
            let redone = self.lock_and_append(&mut transaction, missed).await?;
            transaction.commit().await.or_unavailable()?;
            places.into_iter().zip(redone).for_each(|(place, entry)| *place = entry);
        }
        self.grown.notify_one();
        Ok(entries)
    }

    fn guess(&self, drafts: &[Draft]) -> Heads {
        let mut heads = Heads::default();
        for Draft { entry, anchored } in drafts {
            let anchored = anchored.as_ref().map(|anchored| (anchored.length, anchored.head.clone()));
            let known = [heads.0.remove(&entry.patient), self.last_written.get(&entry.patient), anchored];
            heads.0.insert(entry.patient.clone(), known.into_iter().flatten().max().unwrap_or_default());
        }
        heads
    }

    /// Locks in the patients' order, so that two replicas cannot deadlock.
    pub async fn lock(&self, database: &mut PgConnection, patients: BTreeSet<&str>) -> Result<Heads> {
        // Rows past the head were not written here. Going on after them keeps the log working and the evidence in place.
        let rows: Vec<(String, i64, String)> = sqlx::query_as(
            "WITH locked AS (
                 INSERT INTO log_heads AS h (patient) SELECT unnest($1::text[])
                 ON CONFLICT (patient) DO UPDATE SET patient = h.patient RETURNING patient, length, head
             )
             SELECT l.patient, coalesce(stray.index, l.length), coalesce(stray.hash, l.head) FROM locked l
             LEFT JOIN LATERAL (
                 SELECT index, hash FROM log_entries e WHERE e.patient = l.patient AND e.index > l.length ORDER BY index DESC LIMIT 1
             ) stray ON true",
        )
        .bind(Vec::from_iter(patients))
        .fetch_all(database)
        .await
        .or_unavailable()?;
        Ok(Heads(rows.into_iter().map(|(patient, length, head)| (patient, (length.max(0) as u64, head))).collect()))
    }

    /// Within the transaction that locked `heads`, so that the entries commit together with what they record.
    pub async fn append(&self, database: &mut PgConnection, heads: Heads, drafts: Vec<Draft>) -> Result<Vec<LogEntry>> {
        let entries = self.link(&heads, &drafts);
        self.insert(database, &entries, None).await.or_unavailable()?;
        Ok(entries)
    }

    pub async fn lock_and_append(&self, database: &mut PgConnection, drafts: Vec<Draft>) -> Result<Vec<LogEntry>> {
        let heads = self.lock(database, drafts.iter().map(|draft| draft.entry.patient.as_str()).collect()).await?;
        self.append(database, heads, drafts).await
    }

    fn link(&self, heads: &Heads, drafts: &[Draft]) -> Vec<LogEntry> {
        let (mut heads, now) = (heads.0.clone(), time::now());
        let link = |Draft { entry, anchored }: &Draft| {
            let head = heads.entry(entry.patient.clone()).or_default();
            // After a restore from an old backup, go on from the chain's head. The lost entries stay a visible gap.
            if let Some(anchored) = anchored.as_ref().filter(|anchored| anchored.length > head.0) {
                let (first, last, patient) = (head.0 + 1, anchored.length, &entry.patient);
                self.metrics.violation(format!("entries {first} to {last} of the log of {patient} are lost"));
                *head = (anchored.length, anchored.head.clone());
            }
            let (hospital_id, index, previous) = (self.hospital.0, head.0 + 1, head.1.clone());
            let mut entry = LogEntry { hospital_id, time: now, index, previous, ..entry.clone() };
            entry.hash = entry_hash(&entry);
            *head = (index, entry.hash.clone());
            entry
        };
        drafts.iter().map(link).collect()
    }

    /// Gives the patients whose entries went in. With `guessed`, a log that ends otherwise, or is locked, is left out.
    async fn insert(
        &self,
        database: impl PgExecutor<'_>,
        entries: &[LogEntry],
        guessed: Option<&Heads>,
    ) -> sqlx::Result<BTreeSet<String>> {
        let last: BTreeMap<_, _> = entries.iter().map(|entry| (entry.patient.as_str(), entry)).collect();
        let expected = Vec::from_iter(last.keys().map(|patient| guessed.and_then(|heads| heads.0.get(*patient))));
        let text = |field: fn(&LogEntry) -> &str| Vec::from_iter(entries.iter().map(field));
        let number = |field: fn(&LogEntry) -> u64| Vec::from_iter(entries.iter().map(|entry| field(entry) as i64));
        let added: Vec<String> = sqlx::query_scalar(
            "WITH moved AS (
                 UPDATE log_heads h SET length = m.length, head = m.head
                 FROM (SELECT unnest($21::text[]), unnest($22::bigint[]), unnest($23::text[]), unnest($24::bigint[]), unnest($25::text[]))
                     AS m (patient, length, head, old_length, old_head)
                 WHERE h.patient = m.patient AND h.patient = ANY($21) AND (m.old_length IS NULL OR EXISTS (
                     SELECT FROM log_heads l WHERE l.patient = m.patient AND l.length = m.old_length AND l.head = m.old_head
                     FOR UPDATE SKIP LOCKED
                 ))
                 RETURNING h.patient
             ), added AS (
                 INSERT INTO log_entries (patient, index, time, actor, role, operation, outcome, document_id, version,
                                          content_hash, payload, public_key, signature, previous, hash, height,
                                          session, consent, emergency_id, offline)
                 SELECT * FROM (
                     SELECT unnest($1::text[]) AS patient, unnest($2::bigint[]), unnest($3::bigint[]), unnest($4::text[]),
                            unnest($5::text[]), unnest($6::text[]), unnest($7::text[]), unnest($8::text[]),
                            unnest($9::bigint[]), unnest($10::text[]), unnest($11::text[]), unnest($12::text[]),
                            unnest($13::text[]), unnest($14::text[]), unnest($15::text[]), unnest($16::bigint[]),
                            unnest($17::text[]), unnest($18::text[]), unnest($19::bigint[]), unnest($20::boolean[])
                 ) e WHERE e.patient IN (SELECT patient FROM moved)
             )
             SELECT patient FROM moved",
        )
        .bind(text(|entry| &entry.patient))
        .bind(number(|entry| entry.index))
        .bind(number(|entry| entry.time))
        .bind(text(|entry| &entry.actor))
        .bind(text(|entry| &entry.role))
        .bind(text(|entry| &entry.operation))
        .bind(text(|entry| &entry.outcome))
        .bind(text(|entry| &entry.document_id))
        .bind(number(|entry| entry.version))
        .bind(text(|entry| &entry.content_hash))
        .bind(text(|entry| &entry.payload))
        .bind(text(|entry| &entry.public_key))
        .bind(text(|entry| &entry.signature))
        .bind(text(|entry| &entry.previous))
        .bind(text(|entry| &entry.hash))
        .bind(number(|entry| entry.height))
        .bind(text(|entry| &entry.session))
        .bind(text(|entry| &entry.consent))
        .bind(number(|entry| entry.emergency_id))
        .bind(Vec::from_iter(entries.iter().map(|entry| entry.offline)))
        .bind(Vec::from_iter(last.keys().copied()))
        .bind(Vec::from_iter(last.values().map(|entry| entry.index as i64)))
        .bind(Vec::from_iter(last.values().map(|entry| entry.hash.as_str())))
        .bind(Vec::from_iter(expected.iter().map(|head| head.map(|head| head.0 as i64))))
        .bind(Vec::from_iter(expected.iter().map(|head| head.map(|head| head.1.as_str()))))
        .fetch_all(database)
        .await?;
        for entry in added.iter().filter_map(|patient| last.get(patient.as_str())) {
            self.last_written.insert(entry.patient.clone(), (entry.index, entry.hash.clone()));
        }
        Ok(added.into_iter().collect())
    }
}
