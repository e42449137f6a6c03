//! A write: stage, anchor, and only then publish and answer.

use std::sync::Arc;

use medchain_proto::authorize::QueryAuthorizeResponse;
use medchain_proto::document::Version;
use medchain_proto::service::{WriteResponse, Written};
use medchain_sdk::access_log::ALLOWED;
use medchain_sdk::client::ChainError;
use medchain_sdk::codes::{self, Rejection};
use medchain_sdk::coverage;
use medchain_sdk::digest::Digests;
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::{Code, Problem};
use prost::Message;

use super::stage::{Expected, Incoming, Staged};
use crate::Result;
use crate::access::{Access, Caller, outside_categories, question};
use crate::nodes::unavailable;
use crate::service::Service;
use crate::vault::Stored;

pub(super) fn written(anchor: Version) -> Written {
    let Version { document_id, version, content_hash, height, tx_hash, .. } = anchor;
    Written { document_id, version, content_hash, height, tx_hash }
}

fn problem(rejection: Rejection) -> Problem {
    match rejection.code {
        codes::ALREADY_ANCHORED | codes::VERSION_CONFLICT => Code::VersionConflict.because(rejection.reason),
        codes::UNAVAILABLE | codes::PAUSED | codes::INTERNAL => unavailable(rejection),
        _ => Code::Forbidden.because(rejection.reason),
    }
}

impl Service {
    /// `incoming` is awaited only once the request is allowed.
    pub async fn write(
        self: &Arc<Self>,
        caller: Caller,
        incoming: impl Future<Output = Result<Incoming>> + Send + 'static,
    ) -> Result<WriteResponse> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            service.store(&access, incoming.await?).await
        })
        .await
    }

    async fn store(self: &Arc<Self>, access: &Access, incoming: Incoming) -> Result<WriteResponse> {
        let digests = access.operation().digests().ok_or_else(|| Code::InvalidRequest.because("that is no write"))?;
        let metadata = incoming.checked_metadata(&digests)?;
        let original = self.check_provenance(access, &metadata, digests).await?;
        self.check_categories(access, &metadata).await?;
        if let Some(code) = metadata.code.filter(|_| access.offline.is_none() && original.is_none()) {
            self.check_code(&code).await?;
        }
        // It has an anchor already if this is a retry, or if the doctor sent a transaction of their own.
        let earlier =
            access.verdict.anchor.clone().map(|anchor| self.same_write(access, anchor, digests)).transpose()?;
        let is_pending = access.offline.is_some() && earlier.is_none();
        if let (None, Some(document), Some(number)) = (&earlier, &access.verdict.document, access.operation().version())
            && number != document.latest_version + 1
            && !is_pending
        {
            let latest = document.latest_version;
            return Err(Code::VersionConflict.because(format!(
                "{} is at version {latest}, so the next is {}",
                document.id,
                latest + 1
            )));
        }
        let request = Some(access.caller.credentials.signed.encode_to_vec());
        let expected = Expected { request, original, ..Expected::of(access, digests) };
        let staged = self.stage(expected, incoming).await?;
        if is_pending {
            return self.keep_pending(access, staged).await;
        }
        let anchor = match earlier {
            Some(anchor) => anchor,
            None => self.anchor(access, &staged, digests).await?,
        };

        let draft = access.draft(ALLOWED).about(&anchor);
        let (entry, created) = match self.publisher.publish(staged.id.clone(), &anchor, draft.clone()).await? {
            Some(entry) => (Some(entry), true),
            None if self.is_published(&staged.id).await? => {
                (self.logged_write(&access.verdict.patient, &anchor.document_id, anchor.version).await?, true)
            }
            None => {
                self.discard(&staged.id).await;
                self.stored(&anchor, false).await?;
                (Some(self.log.append(draft).await?), false)
            }
        };
        let written = Some(written(anchor));
        Ok(WriteResponse { written, created, pending: false, receipt: entry.map(|entry| self.receipt(&entry)) })
    }

    async fn anchor(&self, access: &Access, staged: &Staged, digests: Digests) -> Result<Version> {
        // If the outcome is unknown, the staged row stays for the follower to publish or discard.
        let outcome = match self.relay.anchor(access.caller.credentials.signed.clone(), staged.deadline).await? {
            Ok(place) => Ok(Version {
                content_hash: digests.content.to_string(),
                patient: access.verdict.patient.clone(),
                ..place
            }),
            // Perhaps the same write, sent twice at once, got there first.
            Err(rejection) if matches!(rejection.code, codes::ALREADY_ANCHORED | codes::VERSION_CONFLICT) => {
                let anchor = self
                    .authorizer
                    .submit(question(self.id, access.caller.actor, access.operation(), None))
                    .await?
                    .anchor;
                anchor.ok_or_else(|| problem(rejection)).and_then(|anchor| self.same_write(access, anchor, digests))
            }
            Err(rejection) => Err(problem(rejection)),
        };
        if outcome.is_err() {
            self.discard(&staged.id).await;
        }
        outcome
    }

    fn same_write(&self, access: &Access, anchor: Version, digests: Digests) -> Result<Version> {
        let name = format!("{} version {}", anchor.document_id, anchor.version);
        let kept_here =
            access.verdict.document.as_ref().map_or(anchor.hospital_id, |document| document.hospital_id) == self.id.0;
        if Digests::of(&anchor)? != digests || !kept_here {
            return Err(Code::VersionConflict
                .because(format!("{name} exists, with other content or metadata, or at another hospital")));
        }
        if access.is_erased(&anchor) {
            return Err(Code::Erased.because(format!("the patient erased {name}")));
        }
        Ok(anchor)
    }

    /// A doctor who is limited to some categories neither writes another, nor replaces a version of another.
    async fn check_categories(&self, access: &Access, metadata: &Metadata) -> Result<()> {
        access.require_category(metadata.category.as_deref())?;
        let Some(document) = access.verdict.document.as_ref().filter(|_| !access.is_unlimited(None)) else {
            return Ok(());
        };
        let replaced =
            Version { document_id: document.id.clone(), version: document.latest_version, ..Version::default() };
        let search = Stored::load(self, &[replaced], false).await?.pop().and_then(|stored| stored.search);
        let is_retry = access.verdict.anchor.is_some();
        (is_retry || self.is_indexed_within(&access.verdict, search).await?)
            .then_some(())
            .ok_or_else(outside_categories)
    }

    /// Whether a row's category is one that the verdict allows, told from the search index with nothing decrypted.
    pub async fn is_indexed_within(
        &self,
        verdict: &QueryAuthorizeResponse,
        search: Option<serde_json::Value>,
    ) -> Result<bool> {
        let generation = crate::access::key_generation(verdict);
        let Some((key, search)) = self.vault.find_patient_key(verdict.patient.parse()?, generation).await?.zip(search)
        else {
            return Ok(false);
        };
        let mut named = verdict.grants.iter().flat_map(|grant| &grant.categories).chain(&verdict.categories);
        Ok(named.any(|name| {
            coverage::permits(&verdict.grants, &verdict.categories, name)
                && search["category"] == key.token("category", name)
        }))
    }

    async fn check_code(&self, text: &str) -> Result<()> {
        let entries = match self.nodes.chain().catalogue(text).await {
            Err(ChainError::Rejected(_)) => Vec::new(),
            answer => answer.map_err(unavailable)?,
        };
        match entries.len() {
            1 => Ok(()),
            0 => Err(Code::InvalidRequest
                .because("the metadata's code is not in the catalogue; `medchain catalogue list` shows it")),
            _ => {
                Err(Code::InvalidRequest
                    .because("several code systems have the metadata's code; write it as SYSTEM|CODE"))
            }
        }
    }
}
