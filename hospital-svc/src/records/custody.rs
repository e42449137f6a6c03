//! Takes documents in from another hospital. They wait unseen until the chain moves their custody, all at once.

use std::collections::BTreeSet;
use std::sync::Arc;

use bytes::Bytes;
use medchain_proto::custody::MsgMoveCustody;
use medchain_proto::document::Version;
use medchain_proto::service::WriteResponse;
use medchain_sdk::client::ChainError;
use medchain_sdk::custody::parse_documents;
use medchain_sdk::digest::Digests;
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;
use medchain_sdk::{DocumentId, PatientId, codes};
use serde_json::{Value, json};

use super::outbox::discarding;
use super::stage::{Expected, Incoming, Staged};
use super::write::written;
use crate::Result;
use crate::access::{Access, Caller};
use crate::database::OrUnavailable;
use crate::nodes::unavailable;
use crate::service::Service;
use crate::vault::{Stored, prove_holding, resource_to_carry};

/// How long an imported version waits for its move.
const WAIT_SECONDS: u64 = 86_400;

fn anchor_of(access: &Access) -> Result<&Version> {
    access.verdict.anchor.as_ref().ok_or_else(|| Code::NotFound.because("there is no such version"))
}

impl Service {
    /// The newest row that holds this version, in custody or waiting for it.
    pub(super) async fn held_row(&self, anchor: &Version) -> Result<Option<Vec<u8>>> {
        let select = sqlx::query_scalar(
            "SELECT id FROM versions WHERE patient = $1 AND record_index = $2 AND state IN ('published', 'imported') ORDER BY state DESC",
        );
        select.bind(&anchor.patient).bind(anchor.record_index as i64).fetch_optional(&self.pool).await.or_unavailable()
    }

    /// The new row takes the earlier one's place in one commit, so a version in custody is never without a published row.
    async fn keep_imported(&self, staged: &Staged, anchor: &Version, earlier: Option<&[u8]>) -> Result<()> {
        let mut transaction = self.pool.begin().await.or_unavailable()?;
        let lock =
            sqlx::query_scalar("SELECT state = 'published' FROM versions WHERE id = $1 FOR UPDATE").bind(earlier);
        let was_published = lock.fetch_optional(&mut *transaction).await.or_unavailable()? == Some(true);
        let discard = sqlx::query(concat!("UPDATE versions SET ", discarding!(), " WHERE id = $1")).bind(earlier);
        discard.execute(&mut *transaction).await.or_unavailable()?;
        let keep = sqlx::query("UPDATE versions SET state = $2, document_id = $3, version = $4, record_index = $5, deadline = $6 WHERE id = $1 AND state = 'staged'")
            .bind(&staged.id)
            .bind(if was_published { "published" } else { "imported" })
            .bind(anchor.document_id.parse::<DocumentId>()?.0 as i64)
            .bind(anchor.version as i64)
            .bind(anchor.record_index as i64)
            .bind((staged.deadline + WAIT_SECONDS) as i64);
        let kept = keep.execute(&mut *transaction).await.or_unavailable()?.rows_affected() == 1;
        kept.then_some(()).ok_or("an import was discarded while it ran").or_unavailable()?;
        transaction.commit().await.or_unavailable()
    }

    /// The first release's CLI sends no resource along. If this hospital has it under `anchor`, it is taken from there.
    pub(super) async fn carry_resource(
        self: &Arc<Self>,
        incoming: &mut Incoming,
        metadata: &Metadata,
        anchor: &Version,
    ) -> Result<()> {
        if metadata.resource_hash.is_none() || incoming.resource.is_some() {
            return Ok(());
        }
        let Some(stored) = Stored::by_id(self, &self.held_row(anchor).await?.unwrap_or_default()).await? else {
            return Ok(());
        };
        incoming.resource = match resource_to_carry(self, stored, anchor).await {
            // An import may be what mends that row.
            Err(problem) if problem.code == Code::IntegrityViolation => None,
            other => other?,
        };
        Ok(())
    }

    /// `incoming` is awaited only once the request is allowed.
    pub async fn import(
        self: &Arc<Self>,
        caller: Caller,
        incoming: impl Future<Output = Result<Incoming>> + Send + 'static,
    ) -> Result<WriteResponse> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            if !service.settings.records.accept_imports {
                return Err(Code::Forbidden.because("this hospital takes no imports"));
            }
            let (anchor, mut incoming) = (anchor_of(&access)?, incoming.await?);
            let digests = Digests::of(anchor)?;
            let metadata = incoming.checked_metadata(&digests)?;
            service.carry_resource(&mut incoming, &metadata, anchor).await?;
            let staged = service.stage(Expected::of(&access, digests), incoming).await?;
            // The copy just verified replaces any earlier one, which also lets a patient's export mend a damaged version.
            let earlier = service.held_row(anchor).await?;
            service.keep_imported(&staged, anchor, earlier.as_deref()).await?;
            if access.verdict.document.as_ref().is_some_and(|document| document.hospital_id == service.id.0) {
                service.adopt(access.patient, &[anchor.document_id.clone()].into()).await?;
            }
            let (written, receipt) = (Some(written(anchor.clone())), Some(service.log_allowed(&access).await?));
            Ok(WriteResponse { written, created: earlier.is_none(), pending: false, receipt })
        })
        .await
    }

    pub async fn prove_holding(self: &Arc<Self>, caller: Caller) -> Result<Value> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            let (Operation::ProveHolding { nonce, .. }, anchor) = (access.operation(), anchor_of(&access)?) else {
                return Err(Code::InvalidRequest.because("that asks for no proof"));
            };
            // A hash is no plaintext, but it lets a guess be tested, so the patient hears of this too.
            service.notify_of(&access).await?;
            let stored = Stored::by_id(&service, &service.held_row(anchor).await?.unwrap_or_default()).await?;
            let proof = prove_holding(
                &service,
                stored.ok_or_else(|| Code::NotFound.because("that version is not here"))?,
                anchor,
                *nonce,
            )
            .await?;
            service.log_allowed(&access).await.map(|_| json!({"proof": proof.to_string()}))
        })
        .await
    }

    pub async fn take_custody(
        self: &Arc<Self>,
        caller: Caller,
        body: impl Future<Output = Result<Bytes>> + Send + 'static,
    ) -> Result<Value> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            let list = String::from_utf8_lossy(&body.await?).into_owned();
            let (documents, deadline) = (parse_documents(&list)?, service.nodes.deadline());
            // Renewed in the statement that counts them, so that none is discarded between the count and the move.
            let renew = sqlx::query_as(
                "WITH renewed AS (UPDATE versions SET deadline = $2 WHERE patient = $1 AND state = 'imported' RETURNING document_id, version)
                 SELECT * FROM renewed UNION SELECT document_id, version FROM versions WHERE patient = $1 AND state = 'published'",
            );
            let held = renew.bind(&access.verdict.patient).bind((deadline + WAIT_SECONDS) as i64).fetch_all(&service.pool).await;
            let held: BTreeSet<(i64, i64)> = held.or_unavailable()?.into_iter().collect();
            for (id, latest) in &documents {
                if let Some(missing) = (1..=*latest as i64).find(|version| !held.contains(&(id.0 as i64, *version))) {
                    return Err(Code::InvalidRequest.because(format!("{id} version {missing} has not been sent here; nothing was moved")));
                }
            }
            let (service_account, request) = (service.nodes.service_account().to_string(), Some(access.caller.credentials.signed.clone()));
            let message = MsgMoveCustody { service_account, hospital_id: service.id.0, request, documents: list };
            let committed = service.nodes.send(message, deadline).await.map_err(|error| match error {
                ChainError::Rejected(why) if why.code == codes::STALE_MOVE => Code::VersionConflict.because(why.reason),
                ChainError::Rejected(why) if matches!(why.code, codes::NO_CONSENT | codes::ERASED | codes::UNAUTHORIZED) => Code::Forbidden.because(why.reason),
                other => unavailable(other),
            })?;
            service.adopt(access.patient, &documents.iter().map(|(id, _)| id.to_string()).collect()).await?;
            service.log_allowed(&access).await?;
            Ok(json!({"documents": documents.len(), "height": committed.height, "tx_hash": committed.tx_hash}))
        })
        .await
    }

    /// Publishes the imported versions of documents that the chain has placed here.
    pub async fn adopt(&self, patient: PatientId, documents: &BTreeSet<String>) -> Result<()> {
        let ids: Vec<_> =
            documents.iter().filter_map(|id| id.parse::<DocumentId>().ok()).map(|id| id.0 as i64).collect();
        let publish = sqlx::query(
            "UPDATE versions SET state = 'published' WHERE state = 'imported' AND id IN (
                 SELECT DISTINCT ON (document_id, version) id FROM versions
                 WHERE patient = $1 AND state IN ('imported', 'published') AND document_id = ANY($2)
                 ORDER BY document_id, version, state DESC, id
             )",
        );
        publish.bind(patient.to_string()).bind(ids).execute(&self.pool).await.map(drop).or_unavailable()
    }
}
