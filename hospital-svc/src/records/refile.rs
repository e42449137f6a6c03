//! A patient can file afresh only what a doctor wrote for them.

use medchain_proto::document::QueryVersionRequest;
use medchain_proto::patient::QueryPatientRequest;
use medchain_sdk::digest::{Digests, Hash, Salt};
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;

use crate::Result;
use crate::access::Access;
use crate::service::Service;

impl Service {
    /// For a refiling, the salt and the hash that the content had in its first anchor. It must have them still.
    pub(super) async fn check_provenance(
        &self,
        access: &Access,
        metadata: &Metadata,
        digests: Digests,
    ) -> Result<Option<(Salt, Hash)>> {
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
        Ok(Some((provenance.salt.parse()?, first_digests.content)))
    }
}
