//! A document that a patient adds to their own record.

/// At one hospital, until an erasure there. The chain counts them.
pub const MAX_DOCUMENTS: u64 = 100;
/// Of each. Only the hospital sees it.
pub const MAX_BYTES: u64 = 20 << 20;
/// What stands beside its title and its facts.
pub const MARK: &str = "added by the patient";
