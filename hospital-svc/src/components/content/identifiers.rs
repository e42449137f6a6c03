//! Finds a patient's documents by their senders' identifiers, from the search index and with nothing decrypted.

use std::sync::Arc;

use medchain_sdk::DocumentId;
use medchain_sdk::digest::Digests;
use medchain_sdk::fhir::Token;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Target};

use crate::Result;
use crate::components::access::Access;
use crate::components::keys::Keys;
use crate::components::vault::identifier_token;
use crate::store::Database;
use crate::store::versions::{self, Having};

pub struct Identifiers {
    database: Database,
    keys: Arc<Keys>,
}

impl Identifiers {
    pub fn new(database: Database, keys: Arc<Keys>) -> Self {
        Self { database, keys }
    }

    async fn documents(&self, access: &Access, having: Having, wanted: &[Token]) -> Result<Vec<DocumentId>> {
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let Some(key) = self.keys.find(access.patient, access.key_generation()).await? else { return Ok(Vec::new()) };
        let tokens = wanted.iter().map(|identifier| identifier_token(&key, identifier)).collect();
        Ok(versions::identified(&self.database, access.patient, access.key_generation(), having, tokens).await?)
    }

    /// Two at most. An identifier counts from any version that has not been retracted.
    pub async fn with_any(&self, access: &Access, wanted: &[Token]) -> Result<Vec<DocumentId>> {
        self.documents(access, Having::Any, wanted).await
    }

    /// A new document must not double one that its sender's identifiers name. Sending the very same write again is fine.
    pub async fn require_no_twin(&self, access: &Access, identifiers: &[Token]) -> Result<()> {
        let Operation::CreateDocument { digests, .. } = *access.operation() else { return Ok(()) };
        let duplicate = |id: DocumentId, why: &str| {
            Err(Code::Duplicate
                .because(format!("DocumentReference/{id} {why}; to change it, update it or name it in relatesTo")))
        };

        if let Some(anchor) = &access.verdict.anchor {
            let id = anchor.document_id.parse()?;
            if versions::milestones(&self.database, id).await?.last_retraction > 0 {
                return duplicate(id, "was this document, and has been retracted");
            }
            if Digests::of(anchor) == Ok(digests) {
                return Ok(());
            }
        }
        match self.documents(access, Having::All, identifiers).await?.pop() {
            Some(id) => duplicate(id, "has this identifier, with other content or elements, or from another sender"),
            None => Ok(()),
        }
    }

    /// These identifiers may name no document but the one that is updated.
    pub async fn require_updated(&self, access: &Access, identifiers: &[Token]) -> Result<()> {
        let found = self.with_any(access, identifiers).await?;
        let is_only_that = found.into_iter().all(|id| Target::Document(id) == access.operation().target());
        let refusal =
            || Code::InvalidRequest.because("relatesTo replaces another document than the one that is updated");
        is_only_that.then_some(()).ok_or_else(refusal)
    }
}
