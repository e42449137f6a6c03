//! Signed requests to a hospital: the payload, and the check of its ADR-036 signature.

mod fields;
mod operation;

use std::collections::BTreeMap;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
pub use fields::Ordinal;
use fields::{Field, Fields};
use medchain_proto::types::SignedRequest;
pub use operation::{FIELDS, Operation, Target, WRITES, op};
pub(crate) use operation::{READS, is_anchored};

use crate::canonical::canonicalize;
use crate::digest::Hash;
use crate::{Address, HospitalId, Invalid, PublicKey, SigningKey, time};

const MAX_PAYLOAD_BYTES: usize = 1024;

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
    pub const RETRACTED: &str = "x-medchain-retracted";
    /// In a read: asks for the version's kept resource too.
    pub const WITH_RESOURCE: &str = "x-medchain-with-resource";
    /// So many bytes at the start of the body are the kept resource. The content follows.
    pub const RESOURCE_LENGTH: &str = "x-medchain-resource-length";
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Refused {
    #[error("{0}")]
    Malformed(#[from] Invalid),
    #[error("{0}")]
    Unauthenticated(String),
}

const MAX_SESSION_SECONDS: u64 = 3600;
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

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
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
            // On the chain, an extra field could carry anything.
            seal_to: if is_anchored(&name) { None } else { Field::take("seal_to", fields)? },
        };
        match fields.0.keys().next() {
            Some(unknown) => Err(Invalid(format!("the payload has an unknown field {unknown:?}")).into()),
            None => Ok(payload),
        }
    }
}
