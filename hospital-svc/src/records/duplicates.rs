//! Finds a patient's documents by their senders' identifiers, from the search index and with nothing decrypted.

use medchain_sdk::DocumentId;
use medchain_sdk::digest::Digests;
use medchain_sdk::fhir::Token;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Target};

use crate::Result;
use crate::access::Access;
use crate::database::OrUnavailable;
use crate::service::Service;

/// How many of the identifiers a document must have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Having {
    Any,
    All,
}

impl Service {
    /// Two at most. An identifier counts from any version that has not been retracted.
    pub(super) async fn identified(
        &self,
        access: &Access,
        having: Having,
        wanted: &[Token],
    ) -> Result<Vec<DocumentId>> {
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        let Some(key) = self.vault.find_patient_key(access.patient, access.key_generation()).await? else {
            return Ok(Vec::new());
        };
        let select = sqlx::query_scalar(
            "SELECT DISTINCT v.document_id FROM versions v
             WHERE v.patient = $1 AND v.key_generation = $2 AND v.state = 'published'
             AND v.search->'identifiers' ?| $3 AND ($4 OR v.search->'identifiers' ?& $3)
             AND NOT EXISTS (
                 SELECT FROM versions r
                 WHERE r.state = 'published' AND r.document_id = v.document_id AND r.version >= v.version AND r.search ? 'retraction'
             )
             ORDER BY 1 LIMIT 2",
        );
        let tokens = Vec::from_iter(wanted.iter().map(|identifier| key.identifier_token(identifier)));
        let select = select.bind(&access.verdict.patient).bind(key.generation).bind(tokens).bind(having == Having::Any);
        let ids: Vec<i64> = select.fetch_all(&self.pool).await.or_unavailable()?;
        Ok(ids.into_iter().map(|id| DocumentId(id as u64)).collect())
    }

    /// A new document must not double one that its sender's identifiers name. Sending the very same write again is fine.
    pub(super) async fn require_no_twin(&self, access: &Access, digests: Digests, identifiers: &[Token]) -> Result<()> {
        let (id, why) = match (access.operation(), &access.verdict.anchor) {
            (Operation::CreateDocument { .. }, Some(anchor))
                if self.milestones(&anchor.document_id).await?.last_retraction > 0 =>
            {
                (anchor.document_id.clone(), "was this document, and has been retracted")
            }
            (Operation::CreateDocument { .. }, anchor)
                if anchor.as_ref().is_none_or(|anchor| Digests::of(anchor) != Ok(digests)) =>
            {
                let Some(id) = self.identified(access, Having::All, identifiers).await?.pop() else {
                    return Ok(());
                };
                (id.to_string(), "has this identifier, with other content or elements, or from another sender")
            }
            _ => return Ok(()),
        };
        Err(Code::Duplicate
            .because(format!("DocumentReference/{id} {why}; to change it, update it or name it in relatesTo")))
    }

    /// These identifiers may name no document but the one that is updated.
    pub(super) async fn require_updated(&self, access: &Access, identifiers: &[Token]) -> Result<()> {
        let mut found = self.identified(access, Having::Any, identifiers).await?;
        found.retain(|id| Target::Document(*id) != access.operation().target());
        let refusal =
            || Code::InvalidRequest.because("relatesTo replaces another document than the one that is updated");
        found.is_empty().then_some(()).ok_or_else(refusal)
    }
}
