//! Anchors each patient's offline writes, in order. What the chain refuses is held.
//!
//! It runs with offline mode off too: what was taken while it was on must still be anchored.

use std::sync::Arc;
use std::time::Duration;

use medchain_proto::access::Grant;
use medchain_proto::authorize::{Decision, QueryAuthorizeResponse};
use medchain_proto::document::MsgRelayConsented;
use medchain_sdk::category::Said;
use medchain_sdk::client::ChainError;
use medchain_sdk::codes::{self, Rejection};
use medchain_sdk::coverage;
use medchain_sdk::digest::Digests;
use medchain_sdk::problem::Code;
use medchain_sdk::request::from_token;

use super::queue::{Worker, for_each};
use crate::Result;
use crate::components::access::question;
use crate::components::catalogue::Catalogue;
use crate::components::content::{Shelf, Standings};
use crate::components::offline::{Pending, PendingWrite};
use crate::components::vault::Vault;
use crate::node::{Node, unavailable};
use crate::store::Database;
use crate::store::offline_writes::Fate;
use crate::store::tasks::{self, Claim, Queue, Task};
use crate::store::versions::Stored;

/// A patient with more gets another task.
const WRITES_PER_TASK: usize = 20;

pub struct Replay {
    pub database: Database,
    pub node: Arc<Node>,
    pub catalogue: Arc<Catalogue>,
    pub pending: Arc<Pending>,
    pub vault: Arc<Vault>,
    pub shelf: Arc<Shelf>,
    pub standings: Arc<Standings>,
}

impl Worker for Replay {
    const NAME: &'static str = "replay";
    const QUEUE: Queue = Queue::Offline;
    const DEADLINE: Duration = Duration::from_secs(180);

    async fn fill(&self) -> Result<()> {
        Ok(tasks::add_now(&self.database, &for_each(self.pending.patients_waiting().await?, Task::Replay)).await?)
    }

    async fn carry_out(&self, claim: &Claim, _: &Task) -> Result<()> {
        for _ in 0..WRITES_PER_TASK {
            let Some(write) = self.pending.next(&claim.patient).await? else { break };
            self.pending.settle(&write, &self.replay(&write).await?).await?;
        }
        Ok(())
    }
}

/// Whether the refusal says something of the write itself, and not of the moment.
fn is_final(code: codes::Code) -> bool {
    !matches!(code.space, "node" | "auth" | "sdk") && !matches!(code, codes::PAUSED | codes::NOT_HOSPITAL_KEY)
        || matches!(code, codes::UNAUTHORIZED | codes::NOT_FOUND)
}

fn held(why: impl Into<String>) -> Fate {
    Fate::Held { why: why.into() }
}

impl Replay {
    async fn ask(&self, write: &PendingWrite) -> Result<QueryAuthorizeResponse> {
        self.node
            .authorize(question(self.node.hospital_id(), write.payload.signer, &write.payload.operation, None))
            .await
    }

    /// An error means that it must be tried again.
    async fn replay(&self, write: &PendingWrite) -> Result<Fate> {
        let verdict = self.ask(write).await?;
        if verdict.anchor.is_none()
            && let Some(fate) = self.anchor(write, verdict).await?
        {
            return Ok(fate);
        }

        let anchor = self.ask(write).await?.anchor;
        match anchor.filter(|anchor| Digests::of(anchor).ok() == write.payload.operation.digests()) {
            Some(anchor) => {
                self.shelf.publish_staged(&anchor).await.map(|()| Fate::Anchored { document_id: anchor.document_id })
            }
            None => Ok(held("another write took its version meanwhile")),
        }
    }

    /// `None` once the chain has it.
    async fn anchor(&self, write: &PendingWrite, verdict: QueryAuthorizeResponse) -> Result<Option<Fate>> {
        let Some(stored) = self.shelf.row_by_id(&write.content).await? else {
            return Ok(Some(held("its content was erased")));
        };
        if let Err(problem) = self.require_still_protected(write, stored, verdict).await {
            return match problem.code {
                Code::Forbidden => Ok(Some(held("the grant or the licence no longer covers its category"))),
                Code::InvalidRequest | Code::IntegrityViolation => Ok(Some(held(problem.detail))),
                _ => Err(problem),
            };
        }

        let Err(rejection) = self.send(write).await? else { return Ok(None) };
        match rejection.code {
            code if !is_final(code) => Err(unavailable(rejection)),
            codes::ALREADY_ANCHORED | codes::VERSION_CONFLICT => match self.ask(write).await?.anchor {
                None => Ok(Some(held("the version that it builds on is not there"))),
                Some(_) => Ok(None),
            },
            _ => Ok(Some(held(rejection.reason))),
        }
    }

    /// The grant may have narrowed since, and the version before it may have been pending too.
    async fn require_still_protected(
        &self,
        write: &PendingWrite,
        stored: Stored,
        mut verdict: QueryAuthorizeResponse,
    ) -> Result<()> {
        // A consent is not narrowed, and what the chain refuses is held for its own reason.
        if !write.consent.is_empty() || verdict.decision() != Decision::Allowed {
            (verdict.grants, verdict.categories) = (vec![Grant::default()], vec![coverage::EVERY_CATEGORY.into()]);
        }

        let metadata = self.vault.protection(stored, &write.as_signed().unwrap_or_default()).await?;
        let sensitivity = self.catalogue.sensitivity(&metadata, false).await?;
        let updated = verdict.document.as_ref().zip(write.payload.operation.version());
        let mut said = Said::by(&metadata);
        said.category &= write.names_category;
        self.standings.require_protection_kept(&verdict, None, updated, (&sensitivity, said)).await.map(drop)
    }

    async fn send(&self, write: &PendingWrite) -> Result<Result<(), Rejection>> {
        let (request, deadline) = (write.signed.clone(), self.node.deadline());
        if write.consent.is_empty() {
            return Ok(self.node.relay_write(request, deadline).await?.map(drop));
        }

        let (service_account, hospital_id) = (self.node.service_account().to_string(), self.node.hospital_id().0);
        let message = MsgRelayConsented {
            service_account,
            hospital_id,
            request: Some(request),
            consent: from_token(&write.consent).ok(),
        };
        match self.node.send(message, deadline).await {
            Err(ChainError::Rejected(rejection)) => Ok(Err(rejection)),
            other => other.map(|_| Ok(())).map_err(unavailable),
        }
    }
}

#[test]
fn a_write_is_held_for_its_own_faults_and_not_for_the_moments() {
    assert!(
        [codes::NO_GRANT, codes::VERSION_CONFLICT, codes::UNAUTHORIZED, codes::NOT_FOUND].into_iter().all(is_final)
    );
    assert!(
        ![codes::PAUSED, codes::NOT_HOSPITAL_KEY, codes::MEMPOOL_FULL, codes::UNAVAILABLE].into_iter().any(is_final)
    );
}
