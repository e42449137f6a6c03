//! A write: stage, anchor, and only then publish and answer.

use std::sync::Arc;

use medchain_proto::document::Version;
use medchain_proto::service::{WriteResponse, Written};
use medchain_sdk::DocumentId;
use medchain_sdk::access_log::ALLOWED;
use medchain_sdk::category::Said;
use medchain_sdk::codes::{self, Rejection};
use medchain_sdk::digest::Digests;
use medchain_sdk::fhir::Token;
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::{Code, Problem};
use prost::Message;

use super::duplicates::Having;
use super::stage::{Expected, Incoming, Staged};
use crate::Result;
use crate::access::{Access, Caller, question};
use crate::nodes::unavailable;
use crate::service::Service;

/// What a FHIR resource says about its write, besides the metadata.
pub struct Terms {
    /// Its derived metadata always has a category, whether the sender named one or not.
    pub said: Said,
    /// No other document of the patient may have all of these.
    pub identifiers: Vec<Token>,
    /// `If-None-Exist`: nothing is written if a document has one of these.
    pub unless: Vec<Token>,
    /// The identifier of the document that it says it replaces, which must be the one that it updates.
    pub replaces: Option<Token>,
}

/// How a write with `Terms` ended.
pub enum Outcome {
    Written(Box<WriteResponse>),
    /// Its condition found this document.
    Exists(DocumentId),
}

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
            service.store(&access, incoming.await?, None).await
        })
        .await
    }

    /// Like `write`, for a FHIR resource. `read` is called only once the request is allowed.
    pub async fn submit<F: Future<Output = Result<(Incoming, Terms)>> + Send>(
        self: &Arc<Self>,
        caller: Caller,
        read: impl FnOnce(Arc<Access>) -> F + Send + 'static,
    ) -> Result<Outcome> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            let (incoming, terms) = read(access.clone()).await?;
            match service.identified(&access, Having::Any, &terms.unless).await?[..] {
                [] => service.store(&access, incoming, Some(terms)).await.map(Box::new).map(Outcome::Written),
                [id] => service.log.append(access.draft(Code::Duplicate.name())).await.map(|_| Outcome::Exists(id)),
                _ => Err(Code::VersionConflict.because("If-None-Exist finds several documents")),
            }
        })
        .await
    }

    /// The checks of what a doctor says about their document. A refiling only repeats what was said before.
    async fn check_metadata(
        self: &Arc<Self>,
        access: &Access,
        metadata: &Metadata,
        said: Said,
        is_fhir: bool,
    ) -> Result<()> {
        let texts = [("title", &metadata.title), ("filename", &metadata.filename), ("category", &metadata.category)];
        let texts = texts.into_iter().chain([("code", &metadata.code), ("date", &metadata.date)]);
        if let Some((name, _)) =
            texts.into_iter().find(|(_, text)| text.as_ref().is_some_and(|text| text.contains('\0')))
        {
            return Err(Code::InvalidRequest.because(format!("the metadata's {name} holds a NUL")));
        }
        if metadata.resource_hash.is_some() && !is_fhir {
            return Err(Code::InvalidRequest.because("only a write through FHIR has a resource_hash"));
        }
        let updated = access.verdict.document.as_ref().zip(access.operation().version());
        if metadata.retraction() && (updated.is_none() || metadata.code.is_some()) {
            return Err(Code::InvalidRequest.because("a retraction is an update, and has no code"));
        }

        let mirror = access.offline.as_ref();
        let sensitivity = self.catalogue.sensitivity(metadata, mirror.is_some()).await?;
        let replaced = self.require_protection_kept(&access.verdict, mirror, updated, (&sensitivity, said)).await?;

        // Another system's type need not be in the catalogue, and the next version may keep it.
        let is_kept = updated.is_some() && replaced.is_none_or(|replaced| replaced.code == metadata.code);
        match metadata.code.as_ref().filter(|_| !is_fhir && mirror.is_none() && !is_kept) {
            Some(code) => self.catalogue.require_one_entry(code).await,
            None => Ok(()),
        }
    }

    async fn store(
        self: &Arc<Self>,
        access: &Access,
        mut incoming: Incoming,
        terms: Option<Terms>,
    ) -> Result<WriteResponse> {
        let digests = access.operation().digests().ok_or_else(|| Code::InvalidRequest.because("that is no write"))?;
        let metadata = incoming.checked_metadata(&digests)?;
        let first = self.check_provenance(access, &metadata, digests).await?;
        let said = terms.as_ref().map_or(Said::by(&metadata), |terms| terms.said);
        match &first {
            Some(first) => self.carry_resource(&mut incoming, &metadata, &first.anchor).await?,
            None => self.check_metadata(access, &metadata, said, terms.is_some()).await?,
        }
        // A refiled version's old copy is about to be erased.
        if metadata.resource_hash.is_some() && incoming.resource.is_none() && !incoming.knows_of_resources {
            return Err(Code::InvalidRequest.because("the version's FHIR resource would be lost; use a newer medchain"));
        }
        if let Some(terms) = &terms {
            self.require_no_twin(access, digests, &terms.identifiers).await?;
            self.require_updated(access, terms.replaces.as_slice()).await?;
        }

        let original = first.map(|first| (first.salt, first.content));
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
            return self.keep_pending(access, staged, said).await;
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
}
