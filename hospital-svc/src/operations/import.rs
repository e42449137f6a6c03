//! `IMPORT_VERSION`: takes a version in from another hospital. It waits unseen until the chain moves its custody.

use std::sync::Arc;

use medchain_proto::service::WriteResponse;
use medchain_sdk::HospitalId;
use medchain_sdk::digest::Digests;
use medchain_sdk::problem::Code;

use super::document::written;
use super::guarded::{Later, SignedOperation};
use crate::Result;
use crate::components::access::Access;
use crate::components::content::{Expected, Incoming, Shelf, Staging};
use crate::components::log::Logged;

pub struct Import {
    pub hospital: HospitalId,
    pub is_accepted: bool,
    pub staging: Arc<Staging>,
    pub shelf: Arc<Shelf>,
}

impl SignedOperation for Import {
    type Input = Later<Incoming>;
    type Answer = WriteResponse;

    async fn act(&self, access: &Access, incoming: Later<Incoming>) -> Result<Logged<WriteResponse>> {
        if !self.is_accepted {
            return Err(Code::Forbidden.because("this hospital takes no imports"));
        }

        let (anchor, mut incoming) = (access.anchor()?, incoming.await?);
        let digests = Digests::of(anchor)?;
        let metadata = incoming.checked_metadata(&digests)?;
        self.staging.carry_resource(&mut incoming, &metadata, anchor).await?;
        let staged = self.staging.stage(Expected::of(access, digests), incoming).await?;

        // The copy just verified replaces any earlier one, which also lets a patient's export mend a damaged version.
        let created = self.shelf.keep_imported(&staged, anchor).await?;
        if access.verdict.document.as_ref().is_some_and(|document| document.hospital_id == self.hospital.0) {
            self.shelf.adopt(access.patient, &[anchor.document_id.parse()?]).await?;
        }

        let entry = access.log_change().await?;
        let (written, receipt) = (Some(written(anchor.clone())), Some(access.receipt(&entry)));
        Ok(entry.answer(WriteResponse { written, created, pending: false, receipt }))
    }
}
