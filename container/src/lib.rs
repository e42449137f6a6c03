//! The container in which records travel: a tar file inside `age`. docs/formats.md lists what is in it.

mod archive;
mod names;
mod verify;
mod write;

use std::collections::BTreeMap;

pub use archive::{Entries, Watch};
pub use names::{Part, file_name, safe_name};
use serde::{Deserialize, Serialize};
pub use verify::{Container, Held, is_erased, record_chain};
pub use write::Writer;

const FORMAT: u32 = 1;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// A patient's whole record, signed by the patient.
    Record,
    /// Chosen documents, signed by a doctor.
    Bundle,
}

/// What a container says of itself.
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

#[cfg(test)]
mod fuzz;
