//! Writes taken offline, kept as a local hash chain until `replay` anchors them.

use medchain_proto::document::Version;
use medchain_proto::service::{WriteResponse, Written};
use medchain_proto::types::SignedRequest;
use medchain_sdk::access_log::ALLOWED;
use medchain_sdk::category::Said;
use medchain_sdk::digest::Hash;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Payload, WRITES, from_token, to_token};
use medchain_sdk::{coverage, time};
use sqlx::postgres::PgRow;
use sqlx::{FromRow, PgExecutor, Row};

use crate::Result;
use crate::access::Access;
use crate::database::OrUnavailable;
use crate::records::Staged;
use crate::service::Service;

/// The Postgres advisory lock for adding to the chain.
pub(super) const APPENDING: i64 = 1;

pub(super) struct PendingWrite {
    pub position: i64,
    pub patient: String,
    pub time: i64,
    request: String,
    pub consent: String,
    pub content: Vec<u8>,
    pub hash: String,
    pub state: String,
    pub outcome: String,
    /// Whether its sender named the category that its metadata has.
    pub names_category: bool,
}

impl FromRow<'_, PgRow> for PendingWrite {
    fn from_row(row: &PgRow) -> sqlx::Result<Self> {
        let text = |column: &str| row.try_get::<String, _>(column);
        let (position, time, content) = (row.try_get("position")?, row.try_get("time")?, row.try_get("content")?);
        let (patient, request, consent) = (text("patient")?, text("request")?, text("consent")?);
        Ok(Self {
            position,
            patient,
            time,
            request,
            consent,
            content,
            hash: text("hash")?,
            state: text("state")?,
            outcome: text("outcome")?,
            names_category: row.try_get("names_category")?,
        })
    }
}

impl PendingWrite {
    pub async fn of_patient(database: impl PgExecutor<'_>, patient: &str) -> Result<Vec<Self>> {
        sqlx::query_as("SELECT * FROM offline_writes WHERE patient = $1 ORDER BY position")
            .bind(patient)
            .fetch_all(database)
            .await
            .or_unavailable()
    }

    pub fn link_hash(&self, previous: &str) -> String {
        let (position, time, content) = (self.position.to_string(), self.time.to_string(), hex::encode(&self.content));
        Hash::of_fields(&[
            "medchain/offline/v1",
            previous,
            &position,
            &self.patient,
            &time,
            &self.request,
            &self.consent,
            &content,
        ])
        .to_string()
    }

    /// `None` if it is no longer what its author signed.
    pub fn signed(&self) -> Option<(SignedRequest, Payload)> {
        let signed = from_token(&self.request).ok()?;
        Payload::verify(&signed, WRITES).ok().map(|payload| (signed, payload))
    }

    /// With no anchor yet, its author's signed digests are what its content is held to.
    pub fn as_signed(&self, payload: &Payload) -> Option<Version> {
        let digests = payload.operation.digests()?;
        Some(Version {
            document_id: format!("offline write {}", self.position),
            version: payload.operation.version().unwrap_or(1),
            patient: self.patient.clone(),
            content_hash: digests.content.to_string(),
            hash_mode: digests.mode.to_wire(),
            metadata_hash: digests.metadata.to_string(),
            ..Version::default()
        })
    }

    /// The version that it adds to the same document as `operation`, if it does.
    pub fn version_of(&self, operation: &Operation) -> Option<u64> {
        self.signed().filter(|(_, earlier)| earlier.operation.target() == operation.target())?.1.operation.version()
    }
}

impl Service {
    pub async fn keep_pending(&self, access: &Access, staged: Staged, said: Said) -> Result<WriteResponse> {
        let kept = self.append_pending(access, &staged, said).await;
        // After a storage error it may be in the chain after all, so the row stays.
        if kept.as_ref().map_or_else(|problem| problem.code != Code::StorageUnavailable, |answer| !answer.created) {
            self.discard(&staged.id).await;
        }
        kept
    }

    async fn append_pending(&self, access: &Access, staged: &Staged, said: Said) -> Result<WriteResponse> {
        let (operation, draft) = (access.operation(), access.draft(ALLOWED));
        let mut transaction = self.pool.begin().await.or_unavailable()?;
        sqlx::query("SELECT pg_advisory_xact_lock($1)")
            .bind(APPENDING)
            .execute(&mut *transaction)
            .await
            .or_unavailable()?;
        let mut waiting = PendingWrite::of_patient(&mut *transaction, &access.verdict.patient).await?;
        waiting.retain(|write| write.state == "pending");
        let created =
            !waiting.iter().any(|write| write.signed().is_some_and(|(_, earlier)| earlier.operation == *operation));
        if created {
            let latest = waiting.iter().filter_map(|write| write.version_of(operation)).max();
            let next = latest
                .or(access.verdict.document.as_ref().map(|document| document.latest_version))
                .map(|latest| latest + 1);
            if next != operation.version() {
                return Err(Code::VersionConflict
                    .because(format!("with the writes that are pending, the next version is {}", next.unwrap_or(1))));
            }
            let last = sqlx::query_as("SELECT position, hash FROM offline_writes ORDER BY position DESC LIMIT 1");
            let (position, previous): (i64, String) =
                last.fetch_optional(&mut *transaction).await.or_unavailable()?.unwrap_or_default();
            // The consent goes along only if it is what allowed the write.
            let by_consent = access.verdict.grants.iter().any(coverage::is_stand_in);
            let write = PendingWrite {
                position: position + 1,
                patient: access.verdict.patient.clone(),
                time: time::now() as i64,
                request: to_token(&access.caller.credentials.signed),
                consent: if by_consent { access.caller.credentials.consent.clone() } else { String::new() },
                content: staged.id.clone(),
                hash: String::new(),
                state: String::new(),
                outcome: String::new(),
                names_category: said.category,
            };
            let insert = sqlx::query(
                "WITH kept AS (UPDATE versions SET state = 'pending' WHERE id = $6 AND state = 'staged' RETURNING id)
                 INSERT INTO offline_writes (position, patient, time, request, consent, content, hash, names_category)
                 SELECT $1, $2, $3, $4, $5, id, $7, $8 FROM kept",
            );
            let insert = insert
                .bind(write.position)
                .bind(&write.patient)
                .bind(write.time)
                .bind(&write.request)
                .bind(&write.consent)
                .bind(&write.content);
            let inserted = insert
                .bind(write.link_hash(&previous))
                .bind(write.names_category)
                .execute(&mut *transaction)
                .await
                .or_unavailable()?
                .rows_affected()
                == 1;
            inserted.then_some(()).ok_or("an offline write was discarded while it ran").or_unavailable()?;
        }
        let written = Written {
            document_id: draft.entry.document_id.clone(),
            version: operation.version().unwrap_or(1),
            content_hash: draft.entry.content_hash.clone(),
            ..Written::default()
        };
        let entries = self.log.writer.lock_and_append(&mut transaction, vec![draft]).await?;
        transaction.commit().await.or_unavailable()?;
        Ok(WriteResponse {
            written: Some(written),
            created,
            pending: true,
            receipt: entries.first().map(|entry| self.receipt(entry)),
        })
    }
}
