//! A patient can file afresh only what a doctor wrote for them.

use medchain_proto::document::{QueryVersionRequest, Version};
use medchain_proto::patient::QueryPatientRequest;
use medchain_sdk::digest::{Digests, Hash, Salt};
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;

use crate::Result;
use crate::access::Access;
use crate::service::Service;

/// The anchor that a refiled version's content first had. It must still come to that hash under that salt.
pub(super) struct First {
    pub anchor: Version,
    pub salt: Salt,
    pub content: Hash,
}

impl Service {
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
        let request = QueryVersionRequest { document_id: provenance.document_id.clone(), version: provenance.version };
        let first = self.nodes.query(request).await?.version.unwrap_or_default();
        let owner =
            self.nodes.query(QueryPatientRequest { address: first.patient.clone() }).await?.patient.unwrap_or_default();
        let expected = Operation::RefileConsent { patient: first.patient.parse()?, principal: access.patient };
        let consented = access
            .caller
            .consent
            .as_ref()
            .is_some_and(|consent| consent.operation == expected && consent.signer.to_string() == owner.controller);
        let first_digests = Digests::of(&first)?;
        if !consented || first.author != provenance.author || first_digests.mode != digests.mode {
            return Err(Code::Forbidden.because(
                "a refiling needs the first anchor's author and hash mode, and its patient's REFILE_CONSENT",
            ));
        }
        Ok(Some(First { salt: provenance.salt.parse()?, content: first_digests.content, anchor: first }))
    }
}
