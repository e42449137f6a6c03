//! A version's metadata: a small JSON object that its author signs and that never goes on chain.

use std::collections::BTreeMap;

pub use medchain_proto::service::{Metadata, Provenance};
use serde_json::value::RawValue;

use crate::canonical::canonicalize;
use crate::digest::Hash;
use crate::{Invalid, own};

/// What an author may write.
const MAX_BYTES: usize = 4096;
/// With the provenance that a refiling adds.
const MAX_REFILED_BYTES: usize = 8192;

/// The newest format, which a hospital names in `/v1/info`. The second adds restriction, retraction, resources and
/// a patient's own documents.
pub const FORMAT: u64 = 2;
/// The resource that is kept beside the metadata.
pub const MAX_RESOURCE_BYTES: usize = 64 << 10;

/// Under the first format, an author could give these names to any value, and that must still open.
fn parse_with_foreign_members(json: &[u8]) -> Option<Metadata> {
    let mut members: BTreeMap<String, &RawValue> = serde_json::from_slice(json).ok()?;
    let is_flag = |value: &RawValue| matches!(value.get(), "true" | "false" | "null");
    let is_unclear = members.get("restricted").is_some_and(|value| !is_flag(value));
    members.retain(|name, value| match name.as_str() {
        "restricted" | "retraction" | "superseded" | "by_patient" => is_flag(value),
        "resource_hash" | "doc_status" => value.get().starts_with('"'),
        _ => true,
    });
    let metadata: Metadata = serde_json::from_str(&serde_json::to_string(&members).ok()?).ok()?;
    Some(Metadata { restricted: is_unclear.then_some(true).or(metadata.restricted), ..metadata })
}

/// Other members are kept in the stored bytes and ignored here.
pub fn parse(bytes: &[u8]) -> Result<Metadata, Invalid> {
    let too_large = || Invalid(format!("the metadata is over the limit of {MAX_BYTES} bytes"));
    if bytes.len() > MAX_REFILED_BYTES {
        return Err(too_large());
    }
    let canonical = canonicalize(bytes, 8).map_err(|error| Invalid(format!("the metadata is not JSON: {error}")))?;
    let typed = || serde_json::from_slice(&canonical).ok().or_else(|| parse_with_foreign_members(&canonical));
    let parsed = canonical.starts_with(b"{").then(typed);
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

/// Whether this is the resource that the metadata's author kept beside it.
pub fn has_resource(metadata: &Metadata, resource: &[u8]) -> bool {
    metadata.resource_hash == Some(Hash::of(resource).to_string())
}

/// That of a version which retracts all before it. It has no code, so that no chart of any release draws on it.
pub fn of_retraction() -> Metadata {
    let (content_type, title) = ("text/plain; charset=utf-8".into(), Some("Retracted".into()));
    Metadata { content_type, title, retraction: Some(true), ..Metadata::default() }
}

/// The words that must stand beside a version's title wherever it is shown.
pub fn marks(metadata: &Metadata) -> Vec<&str> {
    let flags = [
        (metadata.by_patient(), own::MARK),
        (metadata.restricted(), "restricted"),
        (metadata.superseded(), "superseded"),
    ];
    let flagged = flags.into_iter().filter_map(|(is_set, word)| is_set.then_some(word));
    flagged.chain(metadata.doc_status.as_deref().filter(|status| *status != "final")).collect()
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

#[test]
fn a_first_format_author_may_have_used_the_new_names_for_anything() {
    let old = br#"{"content_type":"text/plain","restricted":"yes","retraction":"no","doc_status":3,"size":1e999}"#;
    let metadata = parse(old).unwrap();
    assert_eq!((metadata.restricted, metadata.retraction, metadata.doc_status), (Some(true), None, None));
    assert!(parse(br#"{"content_type":"text/plain","category":["imaging"]}"#).is_err());
}
