//! Signed requests to a hospital: the payload, and the check of its ADR-036 signature.

use std::collections::BTreeMap;
use std::str::FromStr;

use medchain_proto::types::SignedRequest;

use crate::canonical::canonicalize;
use crate::digest::{Digests, Hash};
use crate::ids::positive;
use crate::{Address, DocumentId, HospitalId, Invalid, PatientId, PublicKey, SigningKey, time};

pub const MAX_PAYLOAD_BYTES: usize = 1024;

pub mod header {
    pub const PAYLOAD: &str = "x-medchain-payload";
    pub const PUBLIC_KEY: &str = "x-medchain-pubkey";
    pub const SIGNATURE: &str = "x-medchain-signature";
    pub const SALT: &str = "x-medchain-salt";
    pub const METADATA: &str = "x-medchain-metadata";
    pub const VERSION: &str = "x-medchain-version";
    pub const RECEIPT: &str = "x-medchain-receipt";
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
text_fields!(String, u64, Address, PatientId, HospitalId, DocumentId, Hash, crate::digest::HashMode, Ordinal);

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
            | Self::ReadHistory { document_id } => Target::Document(document_id),
            Self::CreateDocument { patient, .. }
            | Self::ListDocuments { patient }
            | Self::ReadAccessLog { patient }
            | Self::SetPreferences { patient, .. }
            | Self::ReadPreferences { patient }
            | Self::SetPassphrase { patient, .. }
            | Self::ReadWrappedKey { patient }
            | Self::EraseRecord { patient, .. } => Target::Patient(patient),
        }
    }

    /// The version that the request names, if it names one.
    pub fn version(&self) -> Option<u64> {
        match self {
            Self::UpdateDocument { version, .. } | Self::ReadDocument { version: Some(version), .. } => Some(version.0),
            _ => None,
        }
    }

    pub fn digests(&self) -> Option<Digests> {
        match self {
            Self::CreateDocument { digests, .. } | Self::UpdateDocument { digests, .. } => Some(*digests),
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
}

impl Payload {
    /// A payload issued now.
    pub fn new(chain_id: &str, hospital_id: HospitalId, signer: Address, operation: Operation) -> Self {
        let (sequence, issued_at) = (time::next_sequence(), time::now());
        Self { chain_id: chain_id.to_owned(), hospital_id, signer, sequence, issued_at, operation }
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
        };
        match fields.0.keys().next() {
            Some(unknown) => Err(Invalid(format!("the payload has an unknown field {unknown:?}")).into()),
            None => Ok(payload),
        }
    }
}
