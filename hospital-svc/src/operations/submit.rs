//! A write that comes as a FHIR create, update, or transaction with one document. The hospital reads the resource for itself.

use std::sync::Arc;

use bytes::Bytes;
use futures::StreamExt;
use medchain_proto::authorize::Role;
use medchain_proto::service::{VersionItem, WriteResponse};
use medchain_sdk::DocumentId;
use medchain_sdk::category::{self, Said};
use medchain_sdk::digest::Salt;
use medchain_sdk::fhir::{
    Conditions, Described, Document, Entry, Interaction, MAX_BODY_BYTES, Replaced, Submission, Token, Transaction, json,
};
use medchain_sdk::problem::Code;

use super::guarded::{Later, SignedOperation};
use super::page::Listed;
use super::write::{Terms, Write};
use crate::Result;
use crate::base::Memory;
use crate::components::access::Access;
use crate::components::catalogue::Catalogue;
use crate::components::content::{Identifiers, Incoming, Shelf};
use crate::components::log::Logged;

pub struct Submit {
    pub memory: Arc<Memory>,
    pub catalogue: Arc<Catalogue>,
    pub shelf: Arc<Shelf>,
    pub identifiers: Arc<Identifiers>,
    pub write: Arc<Write>,
}

pub struct Sent {
    pub interaction: Interaction,
    pub conditions: Result<Conditions>,
    pub salt: Salt,
    /// What the client announced, if it did.
    pub size: Option<u64>,
    pub body: Later<Bytes>,
}

pub enum Outcome {
    /// `listed` has no anchor.
    Written { response: Box<WriteResponse>, listed: Box<Listed> },
    /// `If-None-Exist` found this document.
    Exists { id: DocumentId, version: u64 },
}

pub struct Submitted {
    pub outcome: Outcome,
    /// Empty, unless it was a transaction.
    pub entries: Vec<Entry>,
}

/// A resource that is what was signed.
struct Accepted {
    incoming: Incoming,
    terms: Terms,
    /// `If-None-Exist`: nothing is written if a document has one of these.
    unless: Vec<Token>,
    listed: Box<Listed>,
}

impl SignedOperation for Submit {
    type Input = Sent;
    type Answer = Submitted;

    async fn act(&self, access: &Access, sent: Sent) -> Result<Logged<Submitted>> {
        // A resource can ask about other documents, so even a retraction needs a grant here.
        access.require_granted()?;
        let held = sent.size.unwrap_or(u64::MAX).min(MAX_BODY_BYTES as u64) * 4;
        let reserved = self.memory.reserve(access.actor(), held).await?;
        let (document, entries) = one_document(sent.interaction, &sent.body.await?, sent.conditions?)?;
        let Accepted { incoming, terms, unless, listed } = self.accept(access, sent.salt, document).await?;
        // Staging reserves for itself, and must not wait for this.
        drop(reserved);

        let outcome = match self.identifiers.with_any(access, &unless).await?[..] {
            [] => {
                let written = self.write.store(access, incoming, Some(terms)).await?;
                written.map(|response| Outcome::Written { response: Box::new(response), listed })
            }
            [id] => {
                let version = self.shelf.milestones(id).await?.newest;
                access.log_as(Code::Duplicate.name()).await?.answer(Outcome::Exists { id, version })
            }
            _ => return Err(Code::VersionConflict.because("If-None-Exist finds several documents")),
        };
        Ok(outcome.map(|outcome| Submitted { outcome, entries }))
    }
}

fn one_document(interaction: Interaction, body: &[u8], conditions: Conditions) -> Result<(Document, Vec<Entry>)> {
    let Transaction { mut documents, entries } = Transaction::of(interaction, json::parse(body)?, conditions)?;
    match documents.pop().filter(|_| documents.is_empty()) {
        Some(document) => Ok((document, entries)),
        None => Err(Code::InvalidRequest
            .because("one signature covers one DocumentReference; a newer `medchain proxy` sends several one by one")),
    }
}

impl Submit {
    async fn accept(&self, access: &Access, salt: Salt, document: Document) -> Result<Accepted> {
        let Document { resource, updated, conditions: Conditions { if_match, if_none_exist }, .. } = document;
        let first_released = Described::as_first_released(&resource);
        let submission = Submission::of(resource)?;
        submission.require_fit_for(updated)?;
        let updated = updated
            .map(|id| submission.replaced_version(if_match.as_deref()).map(|version| (id, version)))
            .transpose()?;
        let unless = match if_none_exist {
            Some(_) if access.verdict.role() == Role::Gateway => {
                return Err(
                    Code::Forbidden.because("a condition asks about other documents, and a gateway reads nothing")
                );
            }
            Some(_) if updated.is_some() => {
                return Err(
                    Code::InvalidRequest.because("an update takes no If-None-Exist, and no parameter in its URL")
                );
            }
            Some(condition) => Token::of_condition(&condition, submission.patient)?,
            None => Vec::new(),
        };

        let (described, said) = self.as_signed(access, &salt, &submission, first_released).await?;
        if submission.operation(&described, &salt, updated)? != *access.operation() {
            return Err(Code::HashMismatch.because("the resource is not what was signed"));
        }
        if submission.patient != access.patient {
            return Err(Code::InvalidRequest.because("an update cannot change the subject"));
        }

        let replaces = match submission.replaces()? {
            Some(Replaced::Identified(identifier)) => Some(identifier),
            _ => None,
        };
        let terms = Terms { said, identifiers: submission.naming_identifiers(), replaces };

        let (metadata, content) = (described.metadata_bytes(), submission.content.unwrap_or_default());
        let filed = self.catalogue.sensitivity(&described.metadata, access.is_offline()).await?;
        let (size, categories) = (content.len() as u64, filed.categories.into_iter().collect());
        let item = VersionItem { size, metadata: Some(described.metadata), categories, ..VersionItem::default() };
        let listed = Box::new(Listed { item, resource: described.resource.clone() });

        let (resource, body) = (described.resource, futures::stream::iter([Ok(content.into())]).boxed());
        let incoming = Incoming { salt, metadata, resource, knows_of_resources: true, size: Some(size), body };
        Ok(Accepted { incoming, terms, unless, listed })
    }

    /// Finds the way of deriving metadata that gives what was signed, and refuses it if it would lose something.
    async fn as_signed(
        &self,
        access: &Access,
        salt: &Salt,
        submission: &Submission,
        first_released: Described,
    ) -> Result<(Described, Said)> {
        let signed = access.operation().digests().map(|digests| digests.metadata);
        let catalogued = self.catalogue.categories_of(submission.codes(), access.is_offline()).await?;
        if Some(salt.hash(&first_released.metadata_bytes())) != signed {
            if catalogued.iter().any(|name| name == category::UNKNOWN) {
                return Err(Code::ChainUnavailable.because("the hospital is offline; give a category of its own names"));
            }
            return Ok((submission.describe(&catalogued)?, submission.said()));
        }

        let filed = self.catalogue.sensitivity(&first_released.metadata, access.is_offline()).await?;
        let known = match access.is_offline() {
            true => access.verdict.known_categories.clone(),
            false => self.catalogue.known_categories().await?,
        };
        submission.require_no_loss(&first_released.metadata, &filed, &catalogued, &known)?;
        Ok((first_released, submission.said_under_first_release()))
    }
}
