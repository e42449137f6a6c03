//! `READ_DOCUMENT` and `SHARE_DOCUMENT`.

use std::sync::Arc;

use medchain_proto::authorize::{Decision, QueryAuthorizeResponse, Role};
use medchain_sdk::problem::Code;
use medchain_sdk::request::Operation;

use super::document::{Document, release, retracted};
use super::guarded::SignedOperation;
use crate::Result;
use crate::components::access::{Access, outside_categories, question};
use crate::components::catalogue::Catalogue;
use crate::components::content::{Shelf, Standings};
use crate::components::log::Logged;
use crate::components::vault::{Disclosure, Vault};
use crate::node::Node;

pub struct Read {
    pub node: Arc<Node>,
    pub catalogue: Arc<Catalogue>,
    pub vault: Arc<Vault>,
    pub shelf: Arc<Shelf>,
    pub standings: Arc<Standings>,
}

impl SignedOperation for Read {
    type Input = ();
    type Answer = Document;

    async fn act(&self, access: &Access, (): ()) -> Result<Logged<Document>> {
        let anchor = access.anchor()?;
        if access.is_erased(anchor) {
            return Err(
                Code::Erased.because(format!("the patient erased {} version {}", anchor.document_id, anchor.version))
            );
        }

        let recipient = self.recipient(access).await?;
        let standing = self.standings.of(access, access.verdict.document.as_ref(), anchor.version).await?;
        if !standing.is_open_to(access, None) {
            return Err(outside_categories());
        }
        let is_retracted = standing.is_retracted(anchor.version);
        if is_retracted && access.holds_grants() {
            return Err(retracted(&anchor.document_id, anchor.version));
        }

        let stored = self.shelf.row(anchor).await?;
        let opened = Disclosure::begin(&self.vault, access).await?.open(stored, anchor).await?;
        let sensitivity = self.catalogue.sensitivity(&opened.metadata, access.is_offline()).await?;
        access.require_reach(&sensitivity)?;
        if let Some(theirs) = recipient {
            self.standings.require_shareable(&theirs, anchor.version, sensitivity).await?;
        }

        release(access, opened, anchor.version, is_retracted).await
    }
}

impl Read {
    /// For a read on a colleague's behalf: what the patient has granted that colleague. An emergency is no grant.
    async fn recipient(&self, access: &Access) -> Result<Option<QueryAuthorizeResponse>> {
        let Operation::ShareDocument { recipient, .. } = access.operation() else { return Ok(None) };
        let theirs =
            self.node.authorize(question(self.node.hospital_id(), recipient.0, access.operation(), None)).await?;
        if theirs.decision() != Decision::Allowed
            || theirs.role() != Role::Doctor
            || theirs.emergency.is_some()
            || access.verdict.emergency.is_some()
        {
            return Err(Code::Forbidden.because(format!("both doctors need a grant of their own, {recipient} too")));
        }
        Ok(Some(theirs))
    }
}
