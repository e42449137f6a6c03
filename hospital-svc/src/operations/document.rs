//! The answers that several operations share.

use medchain_proto::document::Version;
use medchain_proto::service::{ReadHeader, Receipt, Written};
use medchain_sdk::problem::{Code, Problem};

use crate::Result;
use crate::components::access::Access;
use crate::components::log::Logged;
use crate::components::vault::{Content, Opened};

/// One version, on its way to its reader.
pub struct Document {
    pub header: ReadHeader,
    pub content_type: String,
    pub content: Content,
}

/// An answer that is made as it is sent.
pub struct Streamed {
    pub receipt: Receipt,
    pub offline: bool,
    pub body: Content,
}

pub fn retracted(document_id: &str, version: u64) -> Problem {
    Code::Forbidden.because(format!("{document_id} version {version} was retracted; a later version gives the reason"))
}

pub(super) fn written(anchor: Version) -> Written {
    let Version { document_id, version, content_hash, height, tx_hash, .. } = anchor;
    Written { document_id, version, content_hash, height, tx_hash }
}

/// Verifies the content, logs the read, and only then gives it out.
pub(super) async fn release(
    access: &Access,
    opened: Opened,
    version: u64,
    retracted: bool,
) -> Result<Logged<Document>> {
    let content_type = opened.metadata.content_type.clone();
    let (size, salt, metadata) = (opened.header.size, opened.header.salt.0.to_vec(), opened.header.metadata.clone());
    let resource = opened.header.resource.clone().unwrap_or_default();
    let content = opened.content().await?;

    let entry = access.log().await?;
    let (receipt, offline) = (Some(access.receipt(&entry)), access.is_offline());
    let header = ReadHeader { version, size, salt, metadata, receipt, offline, retracted, resource };
    Ok(entry.answer(Document { header, content_type, content }))
}
