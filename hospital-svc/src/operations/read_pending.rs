//! `READ_PENDING`. A doctor gets back what they themselves wrote even with no grant, as long as it is not part of the record.

use std::sync::Arc;

use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;

use super::document::{Document, release};
use super::guarded::SignedOperation;
use super::list_pending::writes_to_review;
use crate::Result;
use crate::components::access::Access;
use crate::components::content::Shelf;
use crate::components::log::Logged;
use crate::components::offline::Pending;
use crate::components::vault::{Disclosure, Vault};
use crate::store::offline_writes::Fate;

pub struct ReadPending {
    pub pending: Arc<Pending>,
    pub vault: Arc<Vault>,
    pub shelf: Arc<Shelf>,
}

impl SignedOperation for ReadPending {
    type Input = ();
    type Answer = Document;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Document>> {
        let missing = || Code::NotFound.because("no pending or held write of yours has that content hash");
        let Operation::ReadPending { content_hash, .. } = *access.operation() else { return Err(missing()) };
        let mut writes = writes_to_review(&self.pending, access).await?;
        writes.retain(|write| !matches!(write.fate, Fate::Anchored { .. }));
        let found = writes.iter().find_map(|write| {
            write
                .as_signed()
                .filter(|signed| signed.content_hash == content_hash.to_string())
                .map(|signed| (write, signed))
        });
        let (write, signed) = found.ok_or_else(missing)?;

        let stored =
            self.shelf.row_by_id(&write.content).await?.ok_or_else(|| Code::Erased.because("the patient erased it"))?;
        let opened = Disclosure::begin(&self.vault, access).await?.open(stored, &signed).await?;

        release(access, opened, signed.version, false).await
    }
}
