//! Anchors the writes taken offline, in order. What the chain refuses is held.

use std::sync::Arc;

use medchain_proto::access::Grant;
use medchain_proto::authorize::{Decision, QueryAuthorizeResponse};
use medchain_proto::document::MsgRelayConsented;
use medchain_proto::types::SignedRequest;
use medchain_sdk::category::Said;
use medchain_sdk::client::ChainError;
use medchain_sdk::codes::{self, Rejection};
use medchain_sdk::coverage;
use medchain_sdk::digest::Digests;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Payload, from_token};

use super::pending::{APPENDING, PendingWrite};
use crate::Result;
use crate::access::question;
use crate::database::OrUnavailable;
use crate::nodes::unavailable;
use crate::service::Service;
use crate::vault::{self, Stored};

/// The Postgres advisory lock for anchoring the chain of writes.
const REPLAYING: i64 = APPENDING + 1;

/// Whether the refusal says something of the write itself, and not of the moment.
fn is_final(rejection: &Rejection) -> bool {
    !matches!(rejection.code.space, "node" | "auth" | "sdk")
        && !matches!(rejection.code, codes::PAUSED | codes::NOT_HOSPITAL_KEY)
        || matches!(rejection.code, codes::UNAUTHORIZED | codes::NOT_FOUND)
}

impl Service {
    /// One at a time and in order. Only one replica does so at once.
    pub async fn replay_offline_writes(self: &Arc<Self>) -> Result<()> {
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
        self: &Arc<Self>,
        write: &PendingWrite,
        signed: SignedRequest,
        payload: &Payload,
    ) -> Result<Result<String, String>> {
        let (operation, ask) = (&payload.operation, || {
            self.authorizer.submit(question(self.id, payload.signer, &payload.operation, None))
        });
        let verdict = ask().await?;
        if verdict.anchor.is_none() {
            let Some(stored) = Stored::by_id(self, &write.content).await? else {
                return Ok(Err("its content was erased".into()));
            };
            if let Err(problem) = self.require_still_protected(write, payload, stored, verdict).await {
                return match problem.code {
                    Code::Forbidden => Ok(Err("the grant or the licence no longer covers its category".into())),
                    Code::InvalidRequest | Code::IntegrityViolation => Ok(Err(problem.detail)),
                    _ => Err(problem),
                };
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

    /// The grant may have narrowed since, and the version before it may have been pending too.
    async fn require_still_protected(
        self: &Arc<Self>,
        write: &PendingWrite,
        payload: &Payload,
        stored: Stored,
        mut verdict: QueryAuthorizeResponse,
    ) -> Result<()> {
        // A consent is not narrowed, and what the chain refuses is held for its own reason.
        if !write.consent.is_empty() || verdict.decision() != Decision::Allowed {
            (verdict.grants, verdict.categories) = (vec![Grant::default()], vec![coverage::EVERY_CATEGORY.into()]);
        }
        let metadata = vault::protection(self, stored, &write.as_signed(payload).unwrap_or_default()).await?;
        let sensitivity = self.catalogue.sensitivity(&metadata, false).await?;
        let updated = verdict.document.as_ref().zip(payload.operation.version());
        let mut said = Said::by(&metadata);
        said.category &= write.names_category;
        self.require_protection_kept(&verdict, None, updated, (&sensitivity, said)).await.map(drop)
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
