//! The answer to `READ_DOCUMENTS`: a line of JSON for its `Start`, then one for each `Part`, followed by its content.

use medchain_proto::service::VersionItem;
use serde::{Deserialize, Serialize};

use crate::metadata::{Metadata, essence};

pub const MEDIA_TYPE: &str = "application/vnd.medchain.documents";
/// In one answer. `next` leads to the rest.
pub const MAX_DOCUMENTS: usize = 5000;
pub const MAX_BYTES: u64 = 32 << 20;
const MAX_MEDIA_BYTES: u64 = 2 << 20;

pub fn is_media(metadata: &Metadata) -> bool {
    let kind = essence(&metadata.content_type);
    ["image/", "audio/", "video/", "application/pdf", "application/zip"].iter().any(|start| kind.starts_with(start))
}

/// Whether its content comes with it. A large scan or recording is taken at its word, and left for a read of its own.
pub fn has_content(metadata: &Metadata, size: u64) -> bool {
    size <= if is_media(metadata) { MAX_MEDIA_BYTES } else { MAX_BYTES }
}

#[derive(Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Start {
    /// How many parts follow, in no order.
    pub count: usize,
    pub next: Option<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Part {
    /// As a list has it.
    pub item: VersionItem,
    /// In hex.
    pub salt: String,
    /// The bytes that were hashed, in base64.
    pub metadata: String,
    /// How many bytes of content follow the line. `None` if the content was left out.
    pub length: Option<u64>,
    /// Why it could not be had, as in a refusal. It then has only its `item`.
    pub problem: Option<serde_json::Value>,
}

/// One line of JSON Lines.
#[doc(hidden)]
pub fn line(value: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(value).expect("its keys are strings");
    line.push(b'\n');
    line
}
