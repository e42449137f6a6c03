//! Writes taken offline: a local hash chain, anchored in order on reconnection. What the chain refuses is held.

use medchain_proto::authorize::Decision;
use medchain_proto::document::MsgRelayConsented;
use medchain_proto::service::{WriteResponse, Written};
use medchain_proto::types::SignedRequest;
use medchain_sdk::access_log::ALLOWED;
use medchain_sdk::client::ChainError;
use medchain_sdk::codes::{self, Rejection};
use medchain_sdk::digest::{Digests, Hash};
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Payload, WRITES, from_token, to_token};
use medchain_sdk::{coverage, time};
use sqlx::postgres::PgRow;
use sqlx::{FromRow, PgExecutor, Row};

use crate::Result;
use crate::access::{Access, question};
use crate::database::OrUnavailable;
use crate::nodes::unavailable;
use crate::records::Staged;
use crate::service::Service;
use crate::vault::Stored;

/// Postgres advisory locks: one for adding to the chain, one for anchoring it.
const APPENDING: i64 = 1;
const REPLAYING: i64 = 2;

pub(super) struct PendingWrite {
    pub position: i64,
    pub patient: String,
    pub time: i64,
    request: String,
    consent: String,
    pub content: Vec<u8>,
    hash: String,
    pub state: String,
    pub outcome: String,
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

    fn link_hash(&self, previous: &str) -> String {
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

    /// The version that it adds to the same document as `operation`, if it does.
    fn version_of(&self, operation: &Operation) -> Option<u64> {
        self.signed().filter(|(_, earlier)| earlier.operation.target() == operation.target())?.1.operation.version()
    }
}

/// Whether the refusal says something of the write itself, and not of the moment.
fn is_final(rejection: &Rejection) -> bool {
    !matches!(rejection.code.space, "node" | "auth" | "sdk")
        && !matches!(rejection.code, codes::PAUSED | codes::NOT_HOSPITAL_KEY)
        || matches!(rejection.code, codes::UNAUTHORIZED | codes::NOT_FOUND)
}

impl Service {
    pub async fn keep_pending(&self, access: &Access, staged: Staged) -> Result<WriteResponse> {
        let kept = self.append_pending(access, &staged).await;
        // After a storage error it may be in the chain after all, so the row stays.
        if kept.as_ref().map_or_else(|problem| problem.code != Code::StorageUnavailable, |answer| !answer.created) {
            self.discard(&staged.id).await;
        }
        kept
    }

    async fn append_pending(&self, access: &Access, staged: &Staged) -> Result<WriteResponse> {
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
            let by_consent = access.verdict.grants.iter().any(|grant| grant.height == u64::MAX);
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
            };
            let insert = sqlx::query(
                "WITH kept AS (UPDATE versions SET state = 'pending' WHERE id = $6 AND state = 'staged' RETURNING id)
                 INSERT INTO offline_writes (position, patient, time, request, consent, content, hash) SELECT $1, $2, $3, $4, $5, id, $7 FROM kept",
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
        let heads = self.log.writer.lock(&mut transaction, std::slice::from_ref(&draft)).await?;
        let entries = self.log.writer.append(&mut transaction, heads, vec![draft]).await?;
        transaction.commit().await.or_unavailable()?;
        Ok(WriteResponse {
            written: Some(written),
            created,
            pending: true,
            receipt: entries.first().map(|entry| self.receipt(entry)),
        })
    }

    /// One at a time and in order. Only one replica does so at once.
    pub async fn replay_offline_writes(&self) -> Result<()> {
        loop {
            let mut transaction = self.pool.begin().await.or_unavailable()?;
            let is_ours = sqlx::query_scalar("SELECT pg_try_advisory_xact_lock($1)")
                .bind(REPLAYING)
                .fetch_one(&mut *transaction)
                .await;
            let oldest =
                sqlx::query_as("SELECT * FROM offline_writes WHERE state = 'pending' ORDER BY position LIMIT 1");
            let (true, Some(write)): (bool, Option<PendingWrite>) =
                (is_ours.or_unavailable()?, oldest.fetch_optional(&mut *transaction).await.or_unavailable()?)
            else {
                return Ok(());
            };
            let before =
                sqlx::query_scalar("SELECT hash FROM offline_writes WHERE position = $1").bind(write.position - 1);
            let previous: Option<String> = before.fetch_optional(&mut *transaction).await.or_unavailable()?;
            let (state, outcome) =
                match write.signed().filter(|_| write.link_hash(&previous.unwrap_or_default()) == write.hash) {
                    Some((signed, payload)) => self
                        .replay(&write, signed, &payload)
                        .await?
                        .map_or_else(|why| ("held", why), |id| ("anchored", id)),
                    None => (
                        "held",
                        self.metrics
                            .violation(format!(
                                "link {} of the offline writes was altered, or the one before it",
                                write.position
                            ))
                            .detail,
                    ),
                };
            let settle = sqlx::query("UPDATE offline_writes SET state = $2, outcome = $3 WHERE position = $1")
                .bind(write.position)
                .bind(state)
                .bind(outcome);
            settle.execute(&mut *transaction).await.or_unavailable()?;
            if let Some((_, Payload { operation, .. })) = write.signed().filter(|_| state == "held") {
                let all = PendingWrite::of_patient(&self.pool, &write.patient).await?;
                let later = all
                    .iter()
                    .filter(|other| other.version_of(&operation) > operation.version())
                    .map(|other| other.position);
                let hold = sqlx::query(
                    "UPDATE offline_writes SET state = 'held', outcome = 'it builds on a write that is held' WHERE state = 'pending' AND position = ANY($1)",
                );
                hold.bind(Vec::from_iter(later)).execute(&mut *transaction).await.or_unavailable()?;
            }
            transaction.commit().await.or_unavailable()?;
        }
    }

    /// The document's ID, or why the write is held. An error means that it must be tried again.
    async fn replay(
        &self,
        write: &PendingWrite,
        signed: SignedRequest,
        payload: &Payload,
    ) -> Result<Result<String, String>> {
        let (operation, ask) =
            (&payload.operation, || self.nodes.authorize(question(self.id, payload.signer, &payload.operation, None)));
        let verdict = ask().await?;
        if verdict.anchor.is_none() {
            let Some(stored) = Stored::by_id(self, &write.content).await? else {
                return Ok(Err("its content was erased".into()));
            };
            let is_narrowed = verdict.decision() == Decision::Allowed
                && !coverage::is_unlimited(&verdict.grants, &verdict.categories);
            if write.consent.is_empty() && is_narrowed && !self.is_indexed_within(&verdict, stored.search).await? {
                return Ok(Err("the grant or the licence no longer covers its category".into()));
            }
            if let Err(rejection) = self.send_pending(write, signed).await? {
                return if is_final(&rejection)
                    && !matches!(rejection.code, codes::ALREADY_ANCHORED | codes::VERSION_CONFLICT)
                {
                    Ok(Err(rejection.reason))
                } else if is_final(&rejection) && ask().await?.anchor.is_none() {
                    Ok(Err("the version that it builds on is not there".into()))
                } else {
                    Err(unavailable(rejection))
                };
            }
        }
        match ask().await?.anchor.filter(|anchor| Digests::of(anchor).ok() == operation.digests()) {
            Some(anchor) => self.publish_staged(std::slice::from_ref(&anchor)).await.map(|()| Ok(anchor.document_id)),
            None => Ok(Err("another write took its version meanwhile".into())),
        }
    }

    async fn send_pending(&self, write: &PendingWrite, request: SignedRequest) -> Result<Result<(), Rejection>> {
        if write.consent.is_empty() {
            return Ok(self.relay.anchor(request, self.nodes.deadline()).await?.map(drop));
        }
        let (service_account, consent) = (self.nodes.service_account().to_string(), from_token(&write.consent).ok());
        match self
            .nodes
            .send(
                MsgRelayConsented { service_account, hospital_id: self.id.0, request: Some(request), consent },
                self.nodes.deadline(),
            )
            .await
        {
            Err(ChainError::Rejected(rejection)) => Ok(Err(rejection)),
            other => other.map(|_| Ok(())).map_err(unavailable),
        }
    }
}
