//! Signed requests to a hospital: the payload, and the check of its ADR-036 signature.

use std::collections::BTreeMap;
use std::str::FromStr;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::types::SignedRequest;

use crate::canonical::canonicalize;
use crate::digest::{Digests, Hash};
use crate::ids::positive;
use crate::{Address, DoctorId, DocumentId, HospitalId, Invalid, PatientId, PublicKey, Rights, SigningKey, time};

pub const MAX_PAYLOAD_BYTES: usize = 1024;

pub mod header {
    pub const PAYLOAD: &str = "x-medchain-payload";
    pub const PUBLIC_KEY: &str = "x-medchain-pubkey";
    pub const SIGNATURE: &str = "x-medchain-signature";
    pub const SALT: &str = "x-medchain-salt";
    pub const METADATA: &str = "x-medchain-metadata";
    pub const VERSION: &str = "x-medchain-version";
    pub const RECEIPT: &str = "x-medchain-receipt";
    pub const SESSION: &str = "x-medchain-session";
    pub const CONSENT: &str = "x-medchain-consent";
    pub const OFFLINE: &str = "x-medchain-offline";
}

#[derive(Debug, thiserror::Error)]
pub enum Refused {
    #[error("{0}")]
    Malformed(#[from] Invalid),
    #[error("{0}")]
    Unauthenticated(String),
}

/// The payload's fields that have not been taken yet.
struct Fields(BTreeMap<String, String>);

/// A value that fills one field of a payload, or a few.
trait Field: Sized {
    fn take(name: &str, fields: &mut Fields) -> Result<Self, Invalid>;
    fn put(&self, name: &str, fields: &mut Fields);
}

macro_rules! text_fields {
    ($($type:ty),*) => {$(
        impl Field for $type {
            fn take(name: &str, fields: &mut Fields) -> Result<Self, Invalid> {
                let text = fields.0.remove(name).ok_or_else(|| Invalid(format!("the payload lacks `{name}`")))?;
                Self::from_str(&text).map_err(|error| Invalid(format!("the payload's `{name}`: {error}")))
            }

            fn put(&self, name: &str, fields: &mut Fields) {
                fields.0.insert(name.to_owned(), self.to_string());
            }
        }
    )*};
}
text_fields!(
    String,
    u64,
    Address,
    PatientId,
    HospitalId,
    DocumentId,
    Hash,
    crate::digest::HashMode,
    Ordinal,
    DoctorId,
    Rights
);

/// A number from 1: a version, or a place in a chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ordinal(pub u64);

impl FromStr for Ordinal {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        positive(text).map(Self).ok_or_else(|| Invalid::new("expected a number from 1"))
    }
}

impl std::fmt::Display for Ordinal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl<T: Field> Field for Option<T> {
    fn take(name: &str, fields: &mut Fields) -> Result<Self, Invalid> {
        fields.0.contains_key(name).then(|| T::take(name, fields)).transpose()
    }

    fn put(&self, name: &str, fields: &mut Fields) {
        if let Some(value) = self {
            value.put(name, fields);
        }
    }
}

impl Field for Digests {
    fn take(_: &str, fields: &mut Fields) -> Result<Self, Invalid> {
        Ok(Self {
            content: Field::take("content_hash", fields)?,
            mode: Field::take("hash_mode", fields)?,
            metadata: Field::take("metadata_hash", fields)?,
        })
    }

    fn put(&self, _: &str, fields: &mut Fields) {
        self.content.put("content_hash", fields);
        self.mode.put("hash_mode", fields);
        self.metadata.put("metadata_hash", fields);
    }
}

macro_rules! operations {
    ($($(#[$doc:meta])* $variant:ident = $name:ident { $($field:ident: $type:ty),* })*) => {
        /// The values of `operation`.
        pub mod op {
            $(pub const $name: &str = stringify!($name);)*
        }

        /// Each operation's name with its own fields, and their Rust types.
        pub const FIELDS: &[(&str, &[(&str, &str)])] = &[$((op::$name, &[$((stringify!($field), stringify!($type))),*]),)*];

        #[derive(Debug, Clone, PartialEq, Eq)]
        pub enum Operation {
            $($(#[$doc])* $variant { $($field: $type),* },)*
        }

        impl Operation {
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => op::$name,)*
                }
            }

            fn take(name: &str, fields: &mut Fields) -> Result<Self, Invalid> {
                match name {
                    $(op::$name => Ok(Self::$variant { $($field: Field::take(stringify!($field), fields)?),* }),)*
                    _ => Err(Invalid::new("the payload's `operation` is unknown")),
                }
            }

            fn put(&self, fields: &mut Fields) {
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
    SetPreferences = SET_PREFERENCES { patient: PatientId, version: Ordinal, content_hash: Hash }
    ReadPreferences = READ_PREFERENCES { patient: PatientId }
    SetPassphrase = SET_PASSPHRASE { patient: PatientId, content_hash: Hash }
    ReadWrappedKey = READ_WRAPPED_KEY { patient: PatientId }
    /// `record_length` is the length of the patient's record chain, so that the request cannot reach later versions.
    EraseRecord = ERASE_RECORD { patient: PatientId, record_length: Ordinal }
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
    /// Goes with a doctor's requests while the hospital is cut off, in place of a whole-card grant.
    OfflineConsent = OFFLINE_CONSENT { patient: PatientId, doctor: DoctorId, rights: Rights, expires_at: u64 }
    /// Goes with a doctor's reads: a pseudonym follows the emergencies of `principal`.
    EmergencyConsent = EMERGENCY_CONSENT { patient: PatientId, principal: PatientId }
    /// Goes with a refiling: the documents of `patient` may be filed under `principal`.
    RefileConsent = REFILE_CONSENT { patient: PatientId, principal: PatientId }
}

/// The operations that become anchors.
pub const WRITES: &[&str] = &[op::CREATE_DOCUMENT, op::UPDATE_DOCUMENT, op::REFILE_DOCUMENT];
/// The operations that a session's key may sign.
pub const READS: &[&str] = &[
    op::READ_DOCUMENT,
    op::READ_HISTORY,
    op::LIST_DOCUMENTS,
    op::READ_ACCESS_LOG,
    op::READ_PREFERENCES,
    op::LIST_PENDING,
    op::READ_PENDING,
    op::READ_REASON,
];
pub const MAX_SESSION_SECONDS: u64 = 3600;
pub const MAX_CONSENT_SECONDS: u64 = 86_400;
pub const MAX_CLOCK_SKEW_SECONDS: u64 = 300;

/// A signed request as one header value: its payload, key and signature in base64, joined by dots.
pub fn to_token(request: &SignedRequest) -> String {
    [&request.payload, &request.public_key, &request.signature].map(|part| BASE64_STANDARD.encode(part)).join(".")
}

pub fn from_token(token: &str) -> Result<SignedRequest, Invalid> {
    let parts: Option<Vec<_>> = token.trim().split('.').map(|part| BASE64_STANDARD.decode(part).ok()).collect();
    let parts = parts.and_then(|parts| parts.try_into().ok());
    let [payload, public_key, signature] =
        parts.ok_or_else(|| Invalid::new("a token is three parts in base64, joined by dots"))?;
    Ok(SignedRequest { payload, public_key, signature })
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
            | Self::ShareDocument { document_id, .. }
            | Self::ImportVersion { document_id, .. }
            | Self::ProveHolding { document_id, .. }
            | Self::RefileDocument { document_id: Some(document_id), .. } => Target::Document(document_id),
            Self::CreateDocument { patient, .. }
            | Self::ListDocuments { patient }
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

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Payload {
    pub chain_id: String,
    pub hospital_id: HospitalId,
    pub signer: Address,
    pub sequence: u64,
    pub issued_at: u64,
    pub operation: Operation,
    /// An X25519 key that the answer is to be sealed to.
    pub seal_to: Option<Hash>,
}

impl Payload {
    /// A payload issued now.
    pub fn new(chain_id: &str, hospital_id: HospitalId, signer: Address, operation: Operation) -> Self {
        let (sequence, issued_at) = (time::next_sequence(), time::now());
        Self { chain_id: chain_id.to_owned(), hospital_id, signer, sequence, issued_at, operation, seal_to: None }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut fields = Fields(BTreeMap::new());
        self.chain_id.put("chain_id", &mut fields);
        self.hospital_id.put("hospital_id", &mut fields);
        self.signer.put("signer", &mut fields);
        self.sequence.put("sequence", &mut fields);
        self.issued_at.put("issued_at", &mut fields);
        self.operation.name().to_owned().put("operation", &mut fields);
        self.operation.put(&mut fields);
        self.seal_to.put("seal_to", &mut fields);
        serde_json::to_vec(&fields.0).expect("a map of strings is JSON")
    }

    pub fn sign(&self, key: &SigningKey) -> SignedRequest {
        key.sign_arbitrary(self.to_bytes())
    }

    /// Checks the signature, the signer, and that the operation is one of `accepted`.
    /// The chain, the hospital, the time and the sequence are the caller's to judge.
    pub fn verify(request: &SignedRequest, accepted: &[&str]) -> Result<Self, Refused> {
        if request.payload.len() > MAX_PAYLOAD_BYTES {
            return Err(Invalid(format!("the payload is over the limit of {MAX_PAYLOAD_BYTES} bytes")).into());
        }
        let key = PublicKey::from_bytes(&request.public_key)
            .and_then(|key| key.verify_arbitrary(&request.payload, &request.signature).map(|()| key))
            .map_err(|error| Refused::Unauthenticated(error.0))?;
        let payload = Self::parse(&request.payload, accepted)?;
        if payload.signer != key.address() {
            return Err(Refused::Unauthenticated("the public key is not the signer's".into()));
        }
        Ok(payload)
    }

    /// Checks a token that goes with this request: its signature, and that it is for the same chain and hospital.
    pub fn companion(&self, request: &SignedRequest, accepted: &[&str]) -> Result<Self, Refused> {
        let other = Self::verify(request, accepted)?;
        if (&other.chain_id, other.hospital_id) != (&self.chain_id, self.hospital_id) {
            return Err(Refused::Unauthenticated("the token was signed for another chain or hospital".into()));
        }
        Ok(other)
    }

    /// Whether this session or consent lasts no longer than `limit`, and `time` lies within it.
    pub fn spans(&self, time: u64, limit: u64) -> bool {
        let (Operation::OpenSession { expires_at, .. } | Operation::OfflineConsent { expires_at, .. }) = self.operation
        else {
            return false;
        };
        expires_at.saturating_sub(self.issued_at) <= limit
            && (self.issued_at.saturating_sub(MAX_CLOCK_SKEW_SECONDS)..expires_at).contains(&time)
    }

    /// The wallet that this request's signer reads for, if `session` was open at `time`.
    pub fn session_owner(&self, session: &SignedRequest, time: u64) -> Result<Address, Refused> {
        let opened = self.companion(session, &[op::OPEN_SESSION])?;
        let reason = if !matches!(opened.operation, Operation::OpenSession { session_key, .. } if session_key == self.signer)
        {
            "the session was opened for another key"
        } else if !READS.contains(&self.operation.name()) {
            "a session only reads; the wallet itself must sign this"
        } else if !opened.spans(time, MAX_SESSION_SECONDS) {
            "the session has expired, or is longer than an hour"
        } else {
            return Ok(opened.signer);
        };
        Err(Refused::Unauthenticated(reason.into()))
    }

    /// When the author of an anchor signed it. An anchor with no request was signed as it was anchored.
    pub fn written_at(anchor: &medchain_proto::document::Version) -> u64 {
        let payload = anchor.request.as_ref().and_then(|request| Self::parse(&request.payload, WRITES).ok());
        payload.map_or(anchor.anchored_at, |payload| payload.issued_at)
    }

    fn parse(bytes: &[u8], accepted: &[&str]) -> Result<Self, Refused> {
        // The canonical form is made only because it refuses a repeated key.
        let json = canonicalize(bytes, 2).map_err(|error| Invalid(format!("the payload is not JSON: {error}")))?;
        let map = serde_json::from_slice(&json).map_err(|_| Invalid::new("the payload is an object of strings"))?;
        let fields = &mut Fields(map);
        let name = String::take("operation", fields)?;
        if !accepted.contains(&name.as_str()) {
            return Err(Refused::Unauthenticated(format!(
                "signed for another operation than {}",
                accepted.join(" or ")
            )));
        }
        let payload = Self {
            chain_id: Field::take("chain_id", fields)?,
            hospital_id: Field::take("hospital_id", fields)?,
            signer: Field::take("signer", fields)?,
            sequence: Field::take("sequence", fields)?,
            issued_at: Field::take("issued_at", fields)?,
            operation: Operation::take(&name, fields)?,
            // A write goes on chain, where an extra field could carry anything.
            seal_to: if WRITES.contains(&name.as_str()) { None } else { Field::take("seal_to", fields)? },
        };
        match fields.0.keys().next() {
            Some(unknown) => Err(Invalid(format!("the payload has an unknown field {unknown:?}")).into()),
            None => Ok(payload),
        }
    }
}

pub const MAX_MOVED_DOCUMENTS: usize = 20_000;

/// The list that a `MOVE_CUSTODY` signs: each document with its latest version, as `DOC-1:2,DOC-5:1`.
pub fn list_documents(documents: impl IntoIterator<Item = (DocumentId, u64)>) -> String {
    documents.into_iter().map(|(id, version)| format!("{id}:{version}")).collect::<Vec<_>>().join(",")
}

pub fn parse_documents(list: &str) -> Result<Vec<(DocumentId, u64)>, Invalid> {
    let item = |item: &str| item.split_once(':').and_then(|(id, version)| Some((id.parse().ok()?, positive(version)?)));
    let documents: Option<Vec<_>> = list.split(',').map(item).collect();
    let documents = documents.filter(|documents| documents.len() <= MAX_MOVED_DOCUMENTS);
    documents.ok_or_else(|| Invalid(format!("a move lists 1 to {MAX_MOVED_DOCUMENTS} documents, as DOC-1:2,DOC-5:1")))
}
