//! A patient's access log at one hospital: entry hashes, receipts, and verification against the chain's checkpoints.

mod form;
mod meaning;
mod receipt;
mod verify;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
pub use form::{as_meant, as_stored, listing, lists_versions, versions_of};
pub use meaning::{EMERGENCY_REQUEST, admin_op, describe_operation, follows_revocation};
use medchain_proto::service::LogEntry;
pub use receipt::{receipt_signer, sign_receipt};
pub use verify::{BadEntry, Verifier};

use crate::Invalid;
use crate::digest::Hash;

pub const ALLOWED: &str = "allowed";
/// The role of the hospital's administrator, and of an entry that no signed request caused.
pub const ADMINISTRATOR: &str = "administrator";

pub fn entry_hash(entry: &LogEntry) -> String {
    Hash::of_fields(&[
        "medchain/log/v1",
        &entry.hospital_id.to_string(),
        &entry.patient,
        &entry.index.to_string(),
        &entry.previous,
        &entry.time.to_string(),
        &entry.height.to_string(),
        &entry.actor,
        &entry.role,
        &entry.operation,
        &entry.outcome,
        &entry.document_id,
        &entry.version.to_string(),
        &entry.content_hash,
        &entry.payload,
        &entry.public_key,
        &entry.signature,
        &entry.session,
        &entry.consent,
        &entry.emergency_id.to_string(),
        &entry.offline.to_string(),
    ])
    .to_string()
}

fn decode(text: &str) -> Result<Vec<u8>, Invalid> {
    BASE64_STANDARD.decode(text).map_err(|_| Invalid::new("a signed part is not base64"))
}
