//! Adds entries inside a database transaction, so that they can commit together with what they record.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::audit::LogHead;
use medchain_proto::document::Version;
use medchain_proto::service::LogEntry;
use medchain_proto::types::SignedRequest;
use medchain_sdk::access_log::{ADMINISTRATOR, ALLOWED, entry_hash};
use medchain_sdk::request::{Payload, Target};
use medchain_sdk::{HospitalId, PatientId, time};
use sqlx::PgConnection;
use tokio::sync::Notify;

use crate::Result;
use crate::database::OrUnavailable;
use crate::metrics::Metrics;

/// An entry that has no place in its log yet.
#[derive(Clone)]
pub struct Draft {
    pub entry: LogEntry,
    /// The log's end as the chain knows it.
    pub anchored: Option<LogHead>,
}

impl Draft {
    pub fn signed(patient: PatientId, signed: &SignedRequest, payload: &Payload, role: &str, outcome: &str) -> Self {
        let operation = &payload.operation;
        let entry = LogEntry {
            patient: patient.to_string(),
            actor: payload.signer.to_string(),
            role: role.into(),
            operation: operation.name().into(),
            outcome: outcome.into(),
            document_id: if let Target::Document(id) = operation.target() { id.to_string() } else { String::new() },
            version: operation.version().unwrap_or_default(),
            content_hash: operation.digests().map(|digests| digests.content.to_string()).unwrap_or_default(),
            payload: BASE64_STANDARD.encode(&signed.payload),
            public_key: BASE64_STANDARD.encode(&signed.public_key),
            signature: BASE64_STANDARD.encode(&signed.signature),
            ..LogEntry::default()
        };
        Self { entry, anchored: None }
    }

    pub fn administrative(patient: PatientId, actor: String, operation: &str, anchored: Option<LogHead>) -> Self {
        let (patient, role, outcome) = (patient.to_string(), ADMINISTRATOR.into(), ALLOWED.into());
        Self {
            entry: LogEntry { patient, actor, role, operation: operation.into(), outcome, ..LogEntry::default() },
            anchored,
        }
    }

    pub fn at(mut self, height: u64) -> Self {
        self.entry.height = self.entry.height.max(height);
        self
    }

    /// Binds the entry to the version concerned.
    pub fn about(mut self, anchor: &Version) -> Self {
        self.entry.document_id.clone_from(&anchor.document_id);
        self.entry.content_hash.clone_from(&anchor.content_hash);
        self.entry.version = anchor.version;
        self.at(anchor.height)
    }
}

/// The length and head of each log that a transaction has locked.
pub struct Heads(BTreeMap<String, (u64, String)>);

#[derive(Clone)]
pub struct Writer {
    pub(super) hospital: HospitalId,
    pub(super) metrics: Metrics,
    /// Wakes the task that anchors the heads.
    pub grown: Arc<Notify>,
}

impl Writer {
    /// Locks in the patients' order, so that two replicas cannot deadlock.
    pub async fn lock(&self, database: &mut PgConnection, drafts: &[Draft]) -> Result<Heads> {
        let patients: BTreeSet<_> = drafts.iter().map(|draft| draft.entry.patient.as_str()).collect();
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

    pub async fn append(
        &self,
        database: &mut PgConnection,
        mut heads: Heads,
        drafts: Vec<Draft>,
    ) -> Result<Vec<LogEntry>> {
        let mut entries = Vec::with_capacity(drafts.len());
        for Draft { mut entry, anchored } in drafts {
            let head = heads.0.entry(entry.patient.clone()).or_default();
            // After a restore from an old backup, go on from the chain's head. The lost entries stay a visible gap.
            if let Some(anchored) = anchored.filter(|anchored| anchored.length > head.0) {
                self.metrics.violation(format!(
                    "entries {} to {} of the log of {} are lost",
                    head.0 + 1,
                    anchored.length,
                    entry.patient
                ));
                *head = (anchored.length, anchored.head);
            }
            (entry.hospital_id, entry.time) = (self.hospital.0, time::now());
            (entry.index, entry.previous) = (head.0 + 1, head.1.clone());
            entry.hash = entry_hash(&entry);
            *head = (entry.index, entry.hash.clone());
            entries.push(entry);
        }
        let text = |field: fn(&LogEntry) -> &str| entries.iter().map(field).collect::<Vec<_>>();
        let number = |field: fn(&LogEntry) -> u64| entries.iter().map(|entry| field(entry) as i64).collect::<Vec<_>>();
        sqlx::query(
            "WITH added AS (
                 INSERT INTO log_entries (patient, index, time, actor, role, operation, outcome, document_id, version,
                                          content_hash, payload, public_key, signature, previous, hash, height,
                                          session, consent, emergency_id, offline)
                 SELECT * FROM unnest($1::text[], $2::bigint[], $3::bigint[], $4::text[], $5::text[], $6::text[], $7::text[], $8::text[],
                                      $9::bigint[], $10::text[], $11::text[], $12::text[], $13::text[], $14::text[], $15::text[], $16::bigint[],
                                      $17::text[], $18::text[], $19::bigint[], $20::boolean[])
                 RETURNING patient, index, hash
             )
             UPDATE log_heads h SET length = last.index, head = last.hash
             FROM (SELECT DISTINCT ON (patient) * FROM added ORDER BY patient, index DESC) last
             WHERE h.patient = last.patient AND h.patient = ANY($1)",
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
.bind(entries.iter().map(|entry| entry.offline).collect::<Vec<_>>())
        .execute(database)
        .await
        .or_unavailable()?;
        Ok(entries)
    }
}
