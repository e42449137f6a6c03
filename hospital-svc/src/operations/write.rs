//! `CREATE_DOCUMENT`, `UPDATE_DOCUMENT` and `REFILE_DOCUMENT`: stage, anchor, and only then publish and answer.

use std::sync::Arc;

use medchain_proto::authorize::Role;
use medchain_proto::document::Version;
use medchain_proto::service::{WriteResponse, Written};
use medchain_sdk::access_log::ALLOWED;
use medchain_sdk::category::Said;
use medchain_sdk::codes::{self, Rejection};
use medchain_sdk::coverage;
use medchain_sdk::digest::Digests;
use medchain_sdk::fhir::Token;
use medchain_sdk::problem::{Code, Problem};
use prost::Message;

use super::document::written;
use super::filing::Filing;
use super::guarded::{Later, SignedOperation};
use super::warranted::require_within;
use crate::Result;
use crate::components::access::{Access, Warrant, question};
use crate::components::content::{Disposal, Expected, Identifiers, Incoming, Shelf, Staged, Staging};
use crate::components::log::{Entry, Log, Logged};
use crate::components::offline::{NewWrite, Pending};
use crate::node::{Node, unavailable};

pub struct Write {
    pub node: Arc<Node>,
    pub log: Arc<Log>,
    pub pending: Arc<Pending>,
    pub staging: Arc<Staging>,
    pub shelf: Arc<Shelf>,
    pub disposal: Arc<Disposal>,
    pub identifiers: Arc<Identifiers>,
    pub filing: Filing,
}

/// What a FHIR resource says about its write, besides the metadata.
pub(super) struct Terms {
    /// Its derived metadata always has a category, whether the sender named one or not.
    pub said: Said,
    /// No other document of the patient may have all of these.
    pub identifiers: Vec<Token>,
    /// The identifier of the document that it says it replaces, which must be the one that it updates.
    pub replaces: Option<Token>,
}

impl SignedOperation for Write {
    type Input = Later<Incoming>;
    type Answer = WriteResponse;

    async fn act(&self, access: &Access, incoming: Later<Incoming>) -> Result<Logged<WriteResponse>> {
        self.store(access, incoming.await?, None).await
    }
}

pub(super) fn problem(rejection: Rejection) -> Problem {
    match rejection.code {
        codes::ALREADY_ANCHORED | codes::VERSION_CONFLICT | codes::STALE_ENROLMENT => {
            Code::VersionConflict.because(rejection.reason)
        }
        codes::UNAVAILABLE | codes::PAUSED | codes::INTERNAL | codes::MEMPOOL_FULL | codes::QUOTA_SPENT => {
            unavailable(rejection)
        }
        _ => Code::Forbidden.because(rejection.reason),
    }
}

fn require_next_version(access: &Access) -> Result<()> {
    match access.verdict.document.as_ref().zip(access.operation().version()) {
        Some((document, number)) if number != document.latest_version + 1 => {
            let (id, latest) = (&document.id, document.latest_version);
            Err(Code::VersionConflict.because(format!("{id} is at version {latest}, so the next is {}", latest + 1)))
        }
        _ => Ok(()),
    }
}

fn answer(access: &Access, entry: Entry, written: Written, created: bool, pending: bool) -> Logged<WriteResponse> {
    let receipt = Some(access.receipt(&entry));
    entry.answer(WriteResponse { written: Some(written), created, pending, receipt })
}

impl Write {
    pub(super) async fn store(
        &self,
        access: &Access,
        mut incoming: Incoming,
        terms: Option<Terms>,
    ) -> Result<Logged<WriteResponse>> {
        let digests = access.operation().digests().ok_or_else(|| Code::InvalidRequest.because("that is no write"))?;
        let metadata = incoming.checked_metadata(&digests)?;
        let warrant = access.warrant(&metadata)?;
        require_within(warrant, access, &metadata, incoming.size)?;
        let first = self.filing.check_provenance(access, &metadata, digests).await?;
        let said = terms.as_ref().map_or(Said::by(&metadata), |terms| terms.said);
        match &first {
            Some(first) => self.staging.carry_resource(&mut incoming, &metadata, &first.anchor).await?,
            None => self.filing.check_metadata(access, &metadata, said, terms.is_some()).await?,
        }

        // A refiled version's old copy is about to be erased.
        if metadata.resource_hash.is_some() && incoming.resource.is_none() && !incoming.knows_of_resources {
            return Err(Code::InvalidRequest.because("the version's FHIR resource would be lost; use a newer medchain"));
        }
        // A refusal would tell a gateway what else the record holds.
        if let Some(terms) = terms.as_ref().filter(|_| access.verdict.role() != Role::Gateway) {
            self.identifiers.require_no_twin(access, &terms.identifiers).await?;
            self.identifiers.require_updated(access, terms.replaces.as_slice()).await?;
        }

        // It has an anchor already if this is a retry, or if the doctor sent a transaction of their own.
        let earlier =
            access.verdict.anchor.clone().map(|anchor| self.same_write(access, anchor, digests)).transpose()?;
        if earlier.is_none() && !access.is_offline() {
            require_next_version(access)?;
        }

        let (request, original) =
            (Some(access.signed().encode_to_vec()), first.map(|first| (first.salt, first.content)));
        let staged =
            self.staging.stage(Expected { request, original, ..Expected::of(access, digests) }, incoming).await?;

        match earlier {
            Some(anchor) => self.publish(access, &staged, anchor).await,
            None if access.is_offline() => self.keep_pending(access, &staged, said).await,
            None => self.publish(access, &staged, self.anchor(access, warrant, &staged, digests).await?).await,
        }
    }

    async fn anchor(&self, access: &Access, warrant: Warrant, staged: &Staged, digests: Digests) -> Result<Version> {
        // If the outcome is unknown, the staged row stays for the follower to publish or discard.
        let (request, deadline) = (access.signed().clone(), staged.deadline);
        let relayed = match warrant {
            Warrant::Allowed => self.node.relay_write(request, deadline).await?,
            Warrant::Retraction => self.node.relay_retraction(request, deadline).await?,
            Warrant::Own => self.node.relay_own(request, deadline).await?,
        };
        let outcome = match relayed {
            Ok(place) => Ok(Version {
                content_hash: digests.content.to_string(),
                patient: access.verdict.patient.clone(),
                ..place
            }),
            // Perhaps the same write, sent twice at once, got there first.
            Err(rejection) if matches!(rejection.code, codes::ALREADY_ANCHORED | codes::VERSION_CONFLICT) => {
                let again = question(self.node.hospital_id(), access.actor(), access.operation(), None);
                let anchor = self.node.authorize(again).await?.anchor;
                anchor.ok_or_else(|| problem(rejection)).and_then(|anchor| self.same_write(access, anchor, digests))
            }
            Err(rejection) => Err(problem(rejection)),
        };

        if outcome.is_err() {
            self.disposal.discard(&staged.id).await;
        }
        outcome
    }

    fn same_write(&self, access: &Access, anchor: Version, digests: Digests) -> Result<Version> {
        let name = format!("{} version {}", anchor.document_id, anchor.version);
        let custodian = access.verdict.document.as_ref().map_or(anchor.hospital_id, |document| document.hospital_id);
        if Digests::of(&anchor)? != digests || custodian != self.node.hospital_id().0 {
            return Err(Code::VersionConflict
                .because(format!("{name} exists, with other content or metadata, or at another hospital")));
        }
        if access.is_erased(&anchor) {
            return Err(Code::Erased.because(format!("the patient erased {name}")));
        }
        Ok(anchor)
    }

    /// The version becomes visible in the commit that logs it.
    async fn publish(&self, access: &Access, staged: &Staged, anchor: Version) -> Result<Logged<WriteResponse>> {
        let draft = access.draft(ALLOWED).about(&anchor);
        let (entry, created) = match self.shelf.publish(&staged.id, &anchor, draft.clone()).await? {
            Some(entry) => (Some(entry), true),
            // A job or a reader was first, and logged this very request.
            None if self.shelf.is_published(&staged.id).await? => (self.log.entry_of_write(&anchor).await?, true),
            None => {
                self.disposal.discard(&staged.id).await;
                self.shelf.row(&anchor).await?;
                (None, false)
            }
        };

        let entry = match entry {
            Some(entry) => entry,
            None => self.log.append(draft).await?,
        };
        Ok(answer(access, entry, written(anchor), created, false))
    }

    async fn keep_pending(&self, access: &Access, staged: &Staged, said: Said) -> Result<Logged<WriteResponse>> {
        let kept = self.add_to_pending(access, staged, said).await;
        // After a storage error it may be pending after all, so the row stays.
        if kept.as_ref().map_or_else(|problem| problem.code != Code::StorageUnavailable, |(_, is_new)| !is_new) {
            self.disposal.discard(&staged.id).await;
        }

        let (entry, is_new) = kept?;
        let (document_id, content_hash) = (entry.document_id.clone(), entry.content_hash.clone());
        let written = Written {
            document_id,
            version: access.operation().version().unwrap_or(1),
            content_hash,
            ..Written::default()
        };
        Ok(answer(access, entry, written, is_new, true))
    }

    /// One commit keeps the write, its content and its log entry. Also says whether the write is new.
    async fn add_to_pending(&self, access: &Access, staged: &Staged, said: Said) -> Result<(Entry, bool)> {
        let is_by_consent = access.verdict.grants.iter().any(coverage::is_stand_in);
        let write = NewWrite {
            patient: access.patient,
            signed: access.signed(),
            operation: access.operation(),
            consent: if is_by_consent { access.consent_token() } else { "" },
            content: staged.id.clone(),
            names_category: said.category,
            latest_version: access.verdict.document.as_ref().map(|document| document.latest_version),
        };

        let mut locked = self.log.begin(&access.verdict.patient).await?;
        let is_new = self.pending.add(&mut locked.transaction, write).await?;
        if is_new {
            self.shelf.keep_pending(&mut locked.transaction, staged).await?;
        }
        Ok((self.log.commit_one(locked, &access.draft(ALLOWED)).await?, is_new))
    }
}
