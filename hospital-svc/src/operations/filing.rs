//! Checks what a write says about its document. Its author says it anew; a refiling only repeats an earlier anchor.

use std::sync::Arc;

use medchain_proto::access::Grant;
use medchain_proto::authorize::{QueryAuthorizeResponse, Role};
use medchain_proto::document::{Document, Version};
use medchain_sdk::category::{Said, Sensitivity};
use medchain_sdk::coverage::EVERY_CATEGORY;
use medchain_sdk::digest::{Digests, Hash, Salt};
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;

use crate::Result;
use crate::components::access::Access;
use crate::components::catalogue::Catalogue;
use crate::components::content::{Replaced, Standings};
use crate::node::Node;

pub struct Filing {
    pub node: Arc<Node>,
    pub catalogue: Arc<Catalogue>,
    pub standings: Arc<Standings>,
}

/// The anchor that a refiled version's content first had. It must still come to that hash under that salt.
pub(super) struct First {
    pub anchor: Version,
    pub salt: Salt,
    pub content: Hash,
}

fn require_well_formed(metadata: &Metadata, is_update: bool, is_fhir: bool) -> Result<()> {
    let Metadata { title, filename, category, code, date, .. } = metadata;
    let texts = [("title", title), ("filename", filename), ("category", category), ("code", code), ("date", date)];
    let with_nul = texts.into_iter().find(|(_, text)| text.as_ref().is_some_and(|text| text.contains('\0')));

    Err(Code::InvalidRequest.because(if let Some((name, _)) = with_nul {
        format!("the metadata's {name} holds a NUL")
    } else if metadata.resource_hash.is_some() && !is_fhir {
        "only a write through FHIR has a resource_hash".into()
    } else if metadata.retraction() && (!is_update || code.is_some()) {
        "a retraction is an update, and has no code".into()
    } else {
        return Ok(());
    }))
}

impl Filing {
    pub(super) async fn check_metadata(
        &self,
        access: &Access,
        metadata: &Metadata,
        said: Said,
        is_fhir: bool,
    ) -> Result<()> {
        let updated = access.verdict.document.as_ref().zip(access.operation().version());
        require_well_formed(metadata, updated.is_some(), is_fhir)?;
        if let Some((document, _)) = updated.filter(|_| metadata.by_patient()) {
            self.standings.require_retractable(document).await?;
        }

        let mirror = access.offline.as_ref();
        let sensitivity = self.catalogue.sensitivity(metadata, mirror.is_some()).await?;
        let replaced = match updated.filter(|_| metadata.retraction() && access.verdict.may_retract) {
            _ if metadata.by_patient() => self.check_as_author(updated, &sensitivity).await?,
            Some(updated) => self.check_own_retraction(access, updated, (&sensitivity, said)).await?,
            None => {
                self.standings.require_protection_kept(&access.verdict, mirror, updated, (&sensitivity, said)).await?
            }
        };

        // Another system's type need not be in the catalogue, and the next version may keep it.
        let is_kept = updated.is_some() && replaced.is_none_or(|replaced| replaced.code == metadata.code);
        let is_foreign = is_fhir || access.verdict.role() == Role::Gateway;
        match metadata.code.as_ref().filter(|_| !is_foreign && mirror.is_none() && !is_kept) {
            Some(code) => self.catalogue.require_one_entry(code).await,
            None => Ok(()),
        }
    }

    /// An author retracts their own document whatever a grant reaches. What none reaches keeps its protection.
    async fn check_own_retraction(
        &self,
        access: &Access,
        updated: (&Document, u64),
        (new, said): (&Sensitivity, Said),
    ) -> Result<Option<Replaced>> {
        let granted = self.standings.require_protection_kept(&access.verdict, None, Some(updated), (new, said)).await;
        if !granted.as_ref().is_err_and(|problem| problem.code == Code::Forbidden) {
            return granted;
        }
        self.standings.require_retractable(updated.0).await?;
        // Or an author with no grant could go on adding texts of their own.
        if access.verdict.anchor.is_none() && self.standings.is_retracted_now(updated.0).await? {
            return Err(Code::Forbidden.because("the document is retracted already"));
        }
        self.check_as_author(Some(updated), new).await
    }

    /// No grant limits the write, and it lowers no protection.
    async fn check_as_author(&self, updated: Option<(&Document, u64)>, new: &Sensitivity) -> Result<Option<Replaced>> {
        let (grants, categories) = (vec![Grant::default()], vec![EVERY_CATEGORY.into()]);
        let as_author = QueryAuthorizeResponse { grants, categories, ..QueryAuthorizeResponse::default() };
        let unsaid = Said { category: false, restriction: false };
        self.standings.require_protection_kept(&as_author, None, updated, (new, unsaid)).await
    }

    /// `None` for a write that is no refiling.
    pub(super) async fn check_provenance(
        &self,
        access: &Access,
        metadata: &Metadata,
        digests: Digests,
    ) -> Result<Option<First>> {
        let provenance = match (&metadata.provenance, access.operation()) {
            (Some(provenance), Operation::RefileDocument { .. }) => provenance,
            (None, Operation::CreateDocument { .. } | Operation::UpdateDocument { .. }) => return Ok(None),
            _ => {
                return Err(
                    Code::InvalidRequest.because("a refiling, and only a refiling, has a provenance in its metadata")
                );
            }
        };
        let first = self.node.version(&provenance.document_id, provenance.version).await?.unwrap_or_default();
        let (patient, first_digests) = (first.patient.parse()?, Digests::of(&first)?);
        let owner = self.node.patient(patient).await?;

        let expected = Operation::RefileConsent { patient, principal: access.patient };
        let is_consented = access
            .consent()
            .is_some_and(|consent| consent.operation == expected && consent.signer.to_string() == owner.controller);
        if !is_consented || first.author != provenance.author || first_digests.mode != digests.mode {
            return Err(Code::Forbidden.because(
                "a refiling needs the first anchor's author and hash mode, and its patient's REFILE_CONSENT",
            ));
        }
        if self.node.document(&first.document_id).await?.by_patient != metadata.by_patient() {
            return Err(Code::Forbidden.because("a refiling says by_patient if, and only if, the first document does"));
        }
        Ok(Some(First { salt: provenance.salt.parse()?, content: first_digests.content, anchor: first }))
    }
}

#[test]
fn metadata_is_refused_for_a_nul_a_stray_resource_hash_or_a_misplaced_retraction() {
    let fault = |mut json: serde_json::Value, is_update, is_fhir| {
        json["content_type"] = "text/plain".into();
        require_well_formed(&serde_json::from_value(json).unwrap(), is_update, is_fhir)
            .err()
            .map(|problem| problem.detail)
    };
    let (kept, retraction) = (serde_json::json!({"resource_hash": "00"}), serde_json::json!({"retraction": true}));

    assert_eq!(fault(serde_json::json!({"date": "a\0"}), false, false).unwrap(), "the metadata's date holds a NUL");
    assert!(fault(kept.clone(), false, true).is_none() && fault(kept, false, false).is_some());
    assert!(fault(retraction.clone(), true, false).is_none() && fault(retraction, false, false).is_some());
    assert!(fault(serde_json::json!({"retraction": true, "code": "718-7"}), true, false).is_some());
}
