//! A read: authorize, notify, verify against the chain, log durably, answer.

use std::sync::Arc;

use medchain_proto::authorize::{Decision, QueryAuthorizeResponse, Role};
use medchain_proto::document::Version;
use medchain_proto::service::ReadHeader;
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::Operation;

use crate::Result;
use crate::access::{Access, Caller, outside_categories, question};
use crate::service::Service;
use crate::vault::{Content, Disclosure, Opened, Stored};

pub struct Document {
    pub header: ReadHeader,
    pub content_type: String,
    pub content: Content,
}

pub fn retracted(document_id: &str, version: u64) -> Problem {
    Code::Forbidden.because(format!("{document_id} version {version} was retracted; a later version gives the reason"))
}

impl Service {
    pub async fn read(self: &Arc<Self>, caller: Caller) -> Result<Document> {
        self.serve(caller, async |service: Arc<Self>, access: Arc<Access>| {
            let anchor =
                access.verdict.anchor.as_ref().ok_or_else(|| Code::NotFound.because("there is no such version"))?;
            if access.is_erased(anchor) {
                return Err(Code::Erased
                    .because(format!("the patient erased {} version {}", anchor.document_id, anchor.version)));
            }
            let recipient = service.recipient(&access).await?;
            let standing = service.standing(&access, access.verdict.document.as_ref(), anchor.version).await?;
            if !standing.is_open_to(&access, None) {
                return Err(outside_categories());
            }
            let is_retracted = standing.is_retracted(anchor.version);
            if is_retracted && access.holds_grants() {
                return Err(retracted(&anchor.document_id, anchor.version));
            }

            let stored = service.stored(anchor, true).await?;
            let opened = Disclosure::begin(&service, &access).await?.open(stored, anchor).await?;
            let sensitivity = service.catalogue.sensitivity(&opened.metadata, access.offline.is_some()).await?;
            access.require_reach(&sensitivity)?;
            if let Some(theirs) = recipient {
                service.require_shareable(&theirs, anchor.version, sensitivity).await?;
            }

            let mut document = service.release(&access, opened, anchor.version).await?;
            document.header.retracted = is_retracted;
            Ok(document)
        })
        .await
    }

    /// Verifies the content, logs the read, and only then gives it out.
    pub async fn release(&self, access: &Access, opened: Opened, version: u64) -> Result<Document> {
        let content_type = opened.metadata.content_type.clone();
        let (size, salt, metadata) =
            (opened.header.size, opened.header.salt.0.to_vec(), opened.header.metadata.clone());
        let resource = opened.header.resource.clone().unwrap_or_default();
        let content = opened.content().await?;
        let (receipt, offline) = (Some(self.log_allowed(access).await?), access.offline.is_some());
        let header = ReadHeader { version, size, salt, metadata, receipt, offline, retracted: false, resource };
        Ok(Document { header, content_type, content })
    }

    /// For a read on a colleague's behalf: what the patient has granted that colleague. An emergency is no grant.
    async fn recipient(&self, access: &Access) -> Result<Option<QueryAuthorizeResponse>> {
        let Operation::ShareDocument { recipient, .. } = access.operation() else { return Ok(None) };
        let theirs = self.authorizer.submit(question(self.id, recipient.0, access.operation(), None)).await?;
        if theirs.decision() != Decision::Allowed
            || theirs.role() != Role::Doctor
            || theirs.emergency.is_some()
            || access.verdict.emergency.is_some()
        {
            return Err(Code::Forbidden.because(format!("both doctors need a grant of their own, {recipient} too")));
        }
        Ok(Some(theirs))
    }

    /// The anchor's row. One that is anchored and still staged, or moved here and still imported, is published first.
    pub(crate) async fn stored(&self, anchor: &Version, with_content: bool) -> Result<Stored> {
        let anchors = std::slice::from_ref(anchor);
        if let Some(stored) = Stored::load(self, anchors, with_content).await?.pop() {
            return Ok(stored);
        }
        self.publish_staged(anchors).await?;
        self.adopt(anchor.patient.parse()?, &[anchor.document_id.clone()].into()).await?;
        match Stored::load(self, anchors, with_content).await?.pop() {
            Some(stored) => Ok(stored),
            None => Err(self.why_missing(anchor).await?),
        }
    }

    async fn why_missing(&self, anchor: &Version) -> Result<Problem> {
        let name = format!("{} version {}", anchor.document_id, anchor.version);
        let was_here = anchor.request.is_some()
            || self.logged_write(&anchor.patient, &anchor.document_id, anchor.version).await?.is_some();
        Ok(match was_here {
            true => self.metrics.violation(format!("{name} is anchored on the chain, and missing here")),
            false => Code::NotFound.because(format!("{name} is anchored, but its author has not uploaded it yet")),
        })
    }
}
