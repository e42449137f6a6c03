//! What a request can ask for.

use super::fields::{Field, Fields, Ordinal};
use crate::digest::{Digests, Hash};
use crate::subject::Subject;
use crate::{Address, DoctorId, DocumentId, Invalid, PatientId, Rights};

macro_rules! operations {
    ($($(#[$doc:meta])* $variant:ident = $name:ident { $($field:ident: $type:ty),* })*) => {
        /// The values of `operation`.
        pub mod op {
            $(pub const $name: &str = stringify!($name);)*
        }

        /// Each operation's name with its own fields, and their Rust types.
        #[doc(hidden)]
        pub const FIELDS: &[(&str, &[(&str, &str)])] = &[$((op::$name, &[$((stringify!($field), stringify!($type))),*]),)*];

        #[derive(Debug, Clone, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Operation {
            $($(#[$doc])* $variant { $($field: $type),* },)*
        }

        impl Operation {
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => op::$name,)*
                }
            }

            pub(super) fn take(name: &str, fields: &mut Fields) -> Result<Self, Invalid> {
                match name {
                    $(op::$name => Ok(Self::$variant { $($field: Field::take(stringify!($field), fields)?),* }),)*
                    _ => Err(Invalid::new("the payload's `operation` is unknown")),
                }
            }

            pub(super) fn put(&self, fields: &mut Fields) {
                match self {
                    $(Self::$variant { $($field),* } => { $($field.put(stringify!($field), fields);)* })*
                }
            }
        }
    };
}

operations! {
    CreateDocument = CREATE_DOCUMENT { patient: PatientId, digests: Digests }
    UpdateDocument = UPDATE_DOCUMENT { document_id: DocumentId, version: Ordinal, digests: Digests }
    ReadDocument = READ_DOCUMENT { document_id: DocumentId, version: Option<Ordinal> }
    ReadHistory = READ_HISTORY { document_id: DocumentId }
    ListDocuments = LIST_DOCUMENTS { patient: PatientId }
    ReadAccessLog = READ_ACCESS_LOG { patient: PatientId }
    /// `version` numbers the patient's instructions to this hospital, erasures included, so that each works once.
    SetPreferences = SET_PREFERENCES { patient: PatientId, version: Ordinal, content_hash: Hash }
    ReadPreferences = READ_PREFERENCES { patient: PatientId }
    SetPassphrase = SET_PASSPHRASE { patient: PatientId, content_hash: Hash }
    ReadWrappedKey = READ_WRAPPED_KEY { patient: PatientId }
    /// `record_length` is the length of the patient's record chain, so that the request cannot reach later versions.
    EraseRecord = ERASE_RECORD { patient: PatientId, version: Ordinal, record_length: u64 }
    /// A read for a colleague, whom the patient must have allowed too.
    ShareDocument = SHARE_DOCUMENT { document_id: DocumentId, version: Ordinal, recipient: DoctorId }
    /// A patient files content under a new pseudonym: as a new document, or as the next version of one so filed.
    RefileDocument = REFILE_DOCUMENT { patient: PatientId, document_id: Option<DocumentId>, version: Option<Ordinal>, digests: Digests }
    ImportVersion = IMPORT_VERSION { document_id: DocumentId, version: Ordinal }
    /// Asks for `SHA-256(nonce ‖ content)` of an imported version, from the hospital's storage.
    ProveHolding = PROVE_HOLDING { document_id: DocumentId, version: Ordinal, nonce: Hash }
    /// `history_length` is the length of the patient's history on the chain, so that it works once.
    MoveCustody = MOVE_CUSTODY { patient: PatientId, history_length: Ordinal, content_hash: Hash }
    ListPending = LIST_PENDING { patient: PatientId }
    ReadPending = READ_PENDING { patient: PatientId, content_hash: Hash }
    GiveReason = GIVE_REASON { patient: PatientId, emergency_id: Ordinal }
    ReadReason = READ_REASON { patient: PatientId, emergency_id: Ordinal }
    /// Goes with other requests: `session_key` may read as the signer until then.
    OpenSession = OPEN_SESSION { session_key: Address, expires_at: u64 }
    /// Goes with a doctor's requests while the hospital is cut off, in place of a grant for the hospital.
    OfflineConsent = OFFLINE_CONSENT { patient: PatientId, doctor: DoctorId, rights: Rights, expires_at: u64 }
    /// Goes with a doctor's reads: a pseudonym follows the emergencies of `principal`.
    EmergencyConsent = EMERGENCY_CONSENT { patient: PatientId, principal: PatientId }
    /// Goes with a refiling: the documents of `patient` may be filed under `principal`.
    RefileConsent = REFILE_CONSENT { patient: PatientId, principal: PatientId }
    /// The newest version of every document that the signer may read.
    ReadDocuments = READ_DOCUMENTS { patient: PatientId }
    /// The hospital's own reading of those versions.
    ReadFacts = READ_FACTS { patient: PatientId }
    /// `version` follows the chain's `identity_version`. `replaces` is the hash of an identity that is someone else's.
    /// With `keeps_numbers`, it is refused if it would release one.
    EnrolPatient = ENROL_PATIENT {
        patient: PatientId, version: Ordinal, content_hash: Hash, replaces: Option<Hash>, keeps_numbers: Option<bool>
    }
    /// The body is what to look for. Each patient who is found gets the request in their log.
    FindPatient = FIND_PATIENT { content_hash: Hash }
    ReadIdentity = READ_IDENTITY { patient: PatientId }
    /// Stores a name for the directory. It counts once the chain has its hash.
    PutName = PUT_NAME { subject: Subject, content_hash: Hash }
    /// The category and restriction that its author's retraction must keep.
    ReadProtection = READ_PROTECTION { document_id: DocumentId }
    /// A gateway's look-up. The body is a number and a birth date, and the patient who has both gets it in their log.
    MatchPatient = MATCH_PATIENT { content_hash: Hash }
}

/// The operations that become anchors.
pub const WRITES: &[&str] = &[op::CREATE_DOCUMENT, op::UPDATE_DOCUMENT, op::REFILE_DOCUMENT];
/// The operations that a session's key may sign.
pub(crate) const READS: &[&str] = &[
    op::READ_DOCUMENT,
    op::READ_HISTORY,
    op::LIST_DOCUMENTS,
    op::READ_ACCESS_LOG,
    op::READ_PREFERENCES,
    op::LIST_PENDING,
    op::READ_PENDING,
    op::READ_REASON,
    op::READ_DOCUMENTS,
    op::READ_FACTS,
    op::FIND_PATIENT,
    op::READ_IDENTITY,
    op::READ_PROTECTION,
];

/// Whether the request is kept as it was signed, on the chain or in a directory.
pub(crate) fn is_anchored(operation: &str) -> bool {
    WRITES.contains(&operation) || [op::ENROL_PATIENT, op::PUT_NAME].contains(&operation)
}

/// What a request is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Patient(PatientId),
    Document(DocumentId),
}

impl Operation {
    pub fn target(&self) -> Target {
        match *self {
            Self::UpdateDocument { document_id, .. }
            | Self::ReadDocument { document_id, .. }
            | Self::ReadHistory { document_id }
            | Self::ReadProtection { document_id }
            | Self::ShareDocument { document_id, .. }
            | Self::ImportVersion { document_id, .. }
            | Self::ProveHolding { document_id, .. }
            | Self::RefileDocument { document_id: Some(document_id), .. } => Target::Document(document_id),
            Self::CreateDocument { patient, .. }
            | Self::ListDocuments { patient }
            | Self::ReadDocuments { patient }
            | Self::ReadFacts { patient }
            | Self::EnrolPatient { patient, .. }
            | Self::ReadIdentity { patient }
            | Self::ReadAccessLog { patient }
            | Self::SetPreferences { patient, .. }
            | Self::ReadPreferences { patient }
            | Self::SetPassphrase { patient, .. }
            | Self::ReadWrappedKey { patient }
            | Self::EraseRecord { patient, .. }
            | Self::RefileDocument { patient, .. }
            | Self::MoveCustody { patient, .. }
            | Self::ListPending { patient }
            | Self::ReadPending { patient, .. }
            | Self::GiveReason { patient, .. }
            | Self::ReadReason { patient, .. }
            | Self::OfflineConsent { patient, .. }
            | Self::EmergencyConsent { patient, .. }
            | Self::RefileConsent { patient, .. } => Target::Patient(patient),
            Self::OpenSession { session_key, .. } => Target::Patient(PatientId(session_key)),
            Self::FindPatient { .. } | Self::MatchPatient { .. } | Self::PutName { .. } => {
                Target::Patient(PatientId::NOBODY)
            }
        }
    }

    /// The version that the request names, if it names one.
    pub fn version(&self) -> Option<u64> {
        match self {
            Self::UpdateDocument { version, .. }
            | Self::ShareDocument { version, .. }
            | Self::ImportVersion { version, .. }
            | Self::ProveHolding { version, .. }
            | Self::RefileDocument { version: Some(version), .. }
            | Self::ReadDocument { version: Some(version), .. } => Some(version.0),
            _ => None,
        }
    }

    pub fn digests(&self) -> Option<Digests> {
        match self {
            Self::CreateDocument { digests, .. }
            | Self::RefileDocument { digests, .. }
            | Self::UpdateDocument { digests, .. } => Some(*digests),
            _ => None,
        }
    }
}
