//! Writes taken offline, kept as a local hash chain until they are anchored.

use std::ops::Deref;

use medchain_proto::document::Version;
use medchain_proto::types::SignedRequest;
use medchain_sdk::digest::Hash;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Payload, WRITES, from_token, to_token};
use medchain_sdk::{PatientId, time};

use crate::Result;
use crate::base::Metrics;
use crate::store::offline_writes::{self, Fate, OfflineWrite};
use crate::store::versions::RowId;
use crate::store::{Database, Transaction};

pub struct Pending {
    database: Database,
    metrics: Metrics,
}

pub struct NewWrite<'a> {
    pub patient: PatientId,
    pub signed: &'a SignedRequest,
    pub operation: &'a Operation,
    /// Empty, unless a consent is what allowed it.
    pub consent: &'a str,
    pub content: RowId,
    pub names_category: bool,
    /// For an update: the document's latest version, as far as the mirror knows.
    pub latest_version: Option<u64>,
}

/// A stored write that is still what its author signed.
pub struct PendingWrite {
    row: OfflineWrite,
    pub signed: SignedRequest,
    pub payload: Payload,
}

impl Deref for PendingWrite {
    type Target = OfflineWrite;

    fn deref(&self) -> &OfflineWrite {
        &self.row
    }
}

impl PendingWrite {
    fn of(row: OfflineWrite) -> Option<Self> {
        let signed = from_token(&row.request).ok()?;
        Payload::verify(&signed, WRITES).ok().map(|payload| Self { row, signed, payload })
    }

    /// With no anchor yet, its author's signed digests are what its content is held to.
    pub fn as_signed(&self) -> Option<Version> {
        let digests = self.payload.operation.digests()?;
        Some(Version {
            document_id: format!("offline write {}", self.position),
            version: self.payload.operation.version().unwrap_or(1),
            patient: self.patient.clone(),
            content_hash: digests.content.to_string(),
            hash_mode: digests.mode.to_wire(),
            metadata_hash: digests.metadata.to_string(),
            ..Version::default()
        })
    }
}

fn link_hash(write: &OfflineWrite, previous: &str) -> String {
    let (position, time, content) = (write.position.to_string(), write.time.to_string(), hex::encode(&write.content.0));
    Hash::of_fields(&[
        "medchain/offline/v1",
        previous,
        &position,
        &write.patient,
        &time,
        &write.request,
        &write.consent,
        &content,
    ])
    .to_string()
}

/// The version that `other` adds to the same document as `operation`, if it does.
fn version_beside(other: &Operation, operation: &Operation) -> Option<u64> {
    other.version().filter(|_| other.target() == operation.target())
}

/// The number that an update must have, after those that wait. `None` for a new document.
fn next_version<'a>(
    waiting: impl Iterator<Item = &'a Operation>,
    operation: &Operation,
    latest: Option<u64>,
) -> Option<u64> {
    waiting.filter_map(|other| version_beside(other, operation)).max().or(latest).map(|latest| latest + 1)
}

fn signed_ones(rows: Vec<OfflineWrite>) -> Vec<PendingWrite> {
    rows.into_iter().filter_map(PendingWrite::of).collect()
}

impl Pending {
    pub fn new(database: Database, metrics: Metrics) -> Self {
        Self { database, metrics }
    }

    /// False if the very same write is waiting already.
    pub async fn add(&self, transaction: &mut Transaction, new: NewWrite<'_>) -> Result<bool> {
        let (last, previous) = offline_writes::lock_end(transaction).await?;
        let waiting = signed_ones(offline_writes::pending(transaction, &new.patient.to_string()).await?);
        if waiting.iter().any(|write| write.payload.operation == *new.operation) {
            return Ok(false);
        }

        let next =
            next_version(waiting.iter().map(|write| &write.payload.operation), new.operation, new.latest_version);
        if next != new.operation.version() {
            return Err(Code::VersionConflict
                .because(format!("with the writes that are pending, the next version is {}", next.unwrap_or(1))));
        }

        let mut write = OfflineWrite {
            position: last + 1,
            patient: new.patient.to_string(),
            time: time::now() as i64,
            request: to_token(new.signed),
            consent: new.consent.into(),
            content: new.content,
            hash: String::new(),
            fate: Fate::Pending,
            names_category: new.names_category,
        };
        write.hash = link_hash(&write, &previous);
        Ok(offline_writes::add(transaction, &write).await.map(|()| true)?)
    }

    /// Whatever became of them.
    pub async fn of_patient(&self, patient: PatientId) -> Result<Vec<PendingWrite>> {
        Ok(signed_ones(offline_writes::of_patient(&self.database, patient).await?))
    }

    pub async fn patients_waiting(&self) -> Result<Vec<String>> {
        Ok(offline_writes::patients_with_pending(&self.database).await?)
    }

    /// The patient's oldest write that waits. Any before it that were altered are held.
    pub async fn next(&self, patient: &str) -> Result<Option<PendingWrite>> {
        loop {
            let waiting = offline_writes::pending(&mut self.database.connection().await?, patient).await?;
            let Some(row) = waiting.into_iter().next() else { return Ok(None) };
            let position = row.position;
            let is_linked = link_hash(&row, &offline_writes::hash_at(&self.database, position - 1).await?) == row.hash;

            let write = PendingWrite::of(row);
            if is_linked && write.is_some() {
                return Ok(write);
            }
            let why = format!("link {position} of the offline writes was altered, or the one before it");
            let (fate, operation) =
                (Fate::Held { why: self.metrics.violation(why).detail }, write.map(|write| write.payload.operation));
            self.settle_at(patient, position, operation.as_ref(), &fate).await?;
        }
    }

    /// A write that is held takes the later versions of its document with it.
    pub async fn settle(&self, write: &PendingWrite, fate: &Fate) -> Result<()> {
        self.settle_at(&write.patient, write.position, Some(&write.payload.operation), fate).await
    }

    async fn settle_at(&self, patient: &str, position: i64, operation: Option<&Operation>, fate: &Fate) -> Result<()> {
        let mut transaction = self.database.begin().await?;
        offline_writes::settle(&mut transaction, &[position], fate).await?;

        if let (Fate::Held { .. }, Some(operation)) = (fate, operation) {
            let mut later = signed_ones(offline_writes::pending(&mut transaction, patient).await?);
            later.retain(|other| version_beside(&other.payload.operation, operation) > operation.version());
            let positions = Vec::from_iter(later.iter().map(|other| other.position));
            let held = Fate::Held { why: "it builds on a write that is held".into() };
            offline_writes::settle(&mut transaction, &positions, &held).await?;
        }
        Ok(transaction.commit().await?)
    }
}

#[test]
fn an_update_follows_the_pending_versions_of_its_own_document() {
    use medchain_sdk::digest::{Digests, HashMode};

    let digests = Digests { content: Hash([0; 32]), mode: HashMode::Bytes, metadata: Hash([0; 32]) };
    let update = |id, version| Operation::UpdateDocument {
        document_id: medchain_sdk::DocumentId(id),
        version: medchain_sdk::request::Ordinal(version),
        digests,
    };
    let waiting = [update(1, 3), update(2, 9), update(1, 4)];
    assert_eq!(next_version(waiting.iter(), &update(1, 5), Some(2)), Some(5));
    assert_eq!(next_version(waiting.iter(), &update(3, 2), Some(1)), Some(2));
}
