//! A version's metadata: a small JSON object that its author signs and that never goes on chain.

pub use medchain_proto::service::{Metadata, Provenance};

use crate::Invalid;
use crate::canonical::canonicalize;

/// What an author may write.
const MAX_BYTES: usize = 4096;
/// With the provenance that a refiling adds.
const MAX_REFILED_BYTES: usize = 8192;

/// Other members are kept in the stored bytes and ignored here.
pub fn parse(bytes: &[u8]) -> Result<Metadata, Invalid> {
    let too_large = || Invalid(format!("the metadata is over the limit of {MAX_BYTES} bytes"));
    if bytes.len() > MAX_REFILED_BYTES {
        return Err(too_large());
    }
    let canonical = canonicalize(bytes, 8).map_err(|error| Invalid(format!("the metadata is not JSON: {error}")))?;
    let parsed = canonical.starts_with(b"{").then(|| serde_json::from_slice::<Metadata>(&canonical).ok());
    let metadata = parsed.flatten().ok_or_else(|| {
        Invalid::new("the metadata needs a content_type; it, title, filename, category, code and date are strings")
    })?;
    if bytes.len() > MAX_BYTES && metadata.provenance.is_none() {
        return Err(too_large());
    }
    let printable = metadata.content_type.bytes().all(|byte| matches!(byte, 0x20..0x7f));
    if !printable || metadata.content_type.parse::<mime::Mime>().is_err() {
        return Err(Invalid::new("the metadata's content_type is not a media type such as application/pdf"));
    }
    Ok(metadata)
}

/// The media type in lower case, without parameters such as `;charset=`.
pub fn essence(content_type: &str) -> String {
    content_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase()
}

pub fn is_json(content_type: &str) -> bool {
    let essence = essence(content_type);
    essence.ends_with("/json") || essence.ends_with("+json")
}

/// Splits `LOINC|2345-7` into its system and code. A bare code has no system.
pub fn split_code(code: &str) -> (Option<&str>, &str) {
    code.split_once('|').map_or((None, code.trim()), |(system, code)| (Some(system.trim()), code.trim()))
}
