//! What MedChain's programs must agree on. The `client` feature adds the chain and hospital clients and proof checks.

pub mod access_log;
pub mod canonical;
#[doc(hidden)]
pub mod category;
#[cfg(feature = "client")]
pub mod client;
pub mod codes;
#[doc(hidden)]
pub mod copies;
pub mod coverage;
pub mod custody;
#[doc(hidden)]
pub mod date;
pub mod digest;
pub mod directory;
pub mod envelope;
#[doc(hidden)]
pub mod fhir;
#[doc(hidden)]
pub mod files;
#[doc(hidden)]
pub mod fold;
#[doc(hidden)]
pub mod format;
pub mod identity;
mod ids;
mod keys;
pub mod many;
pub mod matching;
pub mod metadata;
pub mod own;
pub mod preferences;
pub mod problem;
pub mod record_chain;
pub mod request;
#[doc(hidden)]
pub mod sealed;
pub mod state;
mod subject;
#[doc(hidden)]
pub mod time;
pub mod tx;
#[doc(hidden)]
pub mod words;

pub use ids::{Address, DoctorId, DocumentId, HospitalId, Invalid, PatientId, Rights, Scope, TeamId};
pub use keys::{PublicKey, Seed, SigningKey, key_consent_text, new_mnemonic};
pub use medchain_proto as proto;

/// The address that proposals act as. Nobody holds its key.
pub const AUTHORITY: &str = "medchain10d07y265gmmuvt4z0w9aw880jnsr700jrm43g9";

/// Bytes from the operating system's generator.
#[doc(hidden)]
pub fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).expect("the operating system supplies randomness");
    bytes
}
