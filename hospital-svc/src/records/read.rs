//! A read: authorize, notify, verify against the chain, log durably, answer.

use std::sync::Arc;

use medchain_proto::document::Version;
use medchain_proto::service::ReadHeader;
use medchain_sdk::problem::{Code, Problem};

use crate::Result;
use crate::access::{Access, Caller};
use crate::service::Service;
use crate::vault::{Content, Disclosure, Stored};

pub struct Document {
    pub header: ReadHeader,
    pub content_type: String,
    pub content: Content,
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
            let stored = service.stored(anchor, true).await?;
            let opened = Disclosure::begin(&service, &access).await?.open(stored, anchor).await?;
            let content_type = opened.metadata.content_type.clone();
            let (size, salt, metadata) =
                (opened.header.size, opened.header.salt.0.to_vec(), opened.header.metadata.clone());
            let content = opened.content().await?;
            let receipt = Some(service.log_allowed(&access).await?);
            Ok(Document {
                header: ReadHeader { version: anchor.version, size, salt, metadata, receipt },
                content_type,
                content,
            })
        })
        .await
    }

    /// The anchor's row. One that is anchored and still staged is published first.
    pub(crate) async fn stored(&self, anchor: &Version, with_content: bool) -> Result<Stored> {
        let anchors = std::slice::from_ref(anchor);
        if let Some(stored) = Stored::load(self, anchors, with_content).await?.pop() {
            return Ok(stored);
        }
        self.publish_staged(anchors).await?;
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
