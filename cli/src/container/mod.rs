//! The container in which records travel: a tar file inside `age`. docs/formats.md lists what is in it.

mod archive;
mod export;
mod index;
mod verify;
mod write;

use std::collections::BTreeMap;

pub use export::export;
use medchain_proto::document::Version;
use medchain_sdk::metadata::{Metadata, essence};
use medchain_sdk::request::Payload;
use medchain_sdk::time;
use serde::{Deserialize, Serialize};
pub use verify::{Container, Held};
pub use write::Writer;

use crate::source::safe_name;

const FORMAT: u32 = 1;
const MANIFEST: &str = "medchain.json";
const SIGNATURE: &str = "verification/signature.json";
const PROOFS: &str = "verification/proofs/";
const SIDECARS: &str = "verification/versions/";
const RESOURCES: &str = "verification/resources/";
const DOCUMENTS: &str = "documents/";

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// A patient's whole record, signed by the patient.
    Record,
    /// Chosen documents, signed by a doctor.
    Bundle,
}

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    pub kind: Kind,
    pub chain_id: String,
    pub made_at: u64,
    /// The IDs whose records are here whole.
    pub patients: Vec<String>,
}

/// ICS-23 proofs from one state, and the headers that lead to it. All bytes are in base64.
#[derive(Serialize, Deserialize)]
struct ProofSet {
    /// Each a signed header, its validators, and the next validators.
    trace: Vec<[String; 3]>,
    height: u64,
    /// Each a key and its proof.
    proofs: Vec<[String; 2]>,
}

/// What it takes, besides the content, to arrive at a version's anchor.
#[derive(Serialize, Deserialize)]
struct Sidecar {
    document_id: String,
    version: u64,
    path: String,
    salt: String,
    /// In base64, since the very bytes are hashed.
    metadata: String,
}

/// Covers the files that no anchor does, such as the chart.
#[derive(Serialize, Deserialize)]
struct Signature {
    files: BTreeMap<String, String>,
    public_key: String,
    signature: String,
}

fn signed_text(files: &BTreeMap<String, String>) -> Vec<u8> {
    let fields: Vec<_> = files.iter().flat_map(|(name, hash)| [name.as_str(), hash]).collect();
    format!("medchain container: {}", medchain_sdk::digest::Hash::of_fields(&fields)).into_bytes()
}

fn log_name(patient: &str, hospital: u64) -> String {
    format!("record/{patient}/access-log-hospital-{hospital}.jsonl")
}

fn resource_name(anchor: &Version) -> String {
    format!("{RESOURCES}{}-v{}.json", anchor.document_id, anchor.version)
}

/// Such as `2026-03-02 Glucose (DOC-1 v2).json`.
pub fn file_name(anchor: &Version, metadata: &Metadata, is_retracted: bool) -> String {
    let own = safe_name(metadata.filename.as_deref().unwrap_or_default());
    let (stem, ending) =
        own.rsplit_once('.').filter(|(_, ending)| (1..=8).contains(&ending.len())).unwrap_or((&own, ""));
    let by_type = match essence(&metadata.content_type).as_str() {
        "text/plain" => "txt",
        json if json.ends_with("json") => "json",
        other => mime_guess::get_mime_extensions_str(other)
            .and_then(<[_]>::first)
            .filter(|_| other != "application/octet-stream")
            .unwrap_or(&"bin"),
    };
    let ending = if ending.is_empty() { by_type } else { ending };
    // Opened from the chart, a stored page would run as a script, and a stored program as a program.
    let runs = ["html", "htm", "xhtml", "xht", "shtml", "mht", "svg", "svgz", "js", "hta", "exe", "bat", "cmd", "lnk"]
        .contains(&ending.to_lowercase().as_str());
    let title = safe_name(&metadata.title.as_deref().unwrap_or(stem).replace(['/', '\\'], "-"));
    let date = metadata.date.clone().unwrap_or_else(|| time::rfc3339(Payload::written_at(anchor)));
    let date = safe_name(&date.replace(['/', '\\'], "-"));
    let (day, title) = (&date[..date.floor_char_boundary(10)], &title[..title.floor_char_boundary(100)]);
    let label = format!("{day} {}{title}", if is_retracted { "RETRACTED " } else { "" });
    format!("{} ({} v{}).{ending}{}", label.trim(), anchor.document_id, anchor.version, if runs { ".txt" } else { "" })
}

#[cfg(test)]
mod fuzz;
