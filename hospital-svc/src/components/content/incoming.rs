//! A version on its way in, and what it must turn out to be.

use bytes::Bytes;
use futures::stream::BoxStream;
use medchain_sdk::digest::{Digests, Hash, Salt};
use medchain_sdk::metadata::{self, Metadata};
use medchain_sdk::problem::Code;
use medchain_sdk::{Address, PatientId};

use crate::Result;
use crate::components::access::Access;
use crate::store::versions::RowId;

pub fn require_signed_body(found: Hash, signed: Hash) -> Result<()> {
    let differs = || Code::HashMismatch.because("the body and the salt do not give the signed content_hash");
    (found == signed).then_some(()).ok_or_else(differs)
}

pub type Body = BoxStream<'static, Result<Bytes>>;

/// A version on its way in.
pub struct Incoming {
    pub salt: Salt,
    pub metadata: Vec<u8>,
    pub resource: Option<Vec<u8>>,
    /// The sender would have sent the resource if they had it.
    pub knows_of_resources: bool,
    /// What the client announced, if it did.
    pub size: Option<u64>,
    pub body: Body,
}

/// What an upload must turn out to be.
pub struct Expected {
    pub writer: Address,
    pub patient: PatientId,
    pub key_generation: u64,
    pub digests: Digests,
    /// The writer's encoded signed request, for the log entry if a crash leaves publishing to the follower.
    pub request: Option<Vec<u8>>,
    /// For a refiling: the salt and the hash that the same content had in its first anchor.
    pub original: Option<(Salt, Hash)>,
}

impl Expected {
    pub fn of(access: &Access, digests: Digests) -> Self {
        let (writer, patient, key_generation) = (access.actor(), access.patient, access.key_generation());
        Self { writer, patient, key_generation, digests, request: None, original: None }
    }
}

/// An upload that is durable, and not yet visible.
pub struct Staged {
    pub id: RowId,
    /// The block time from which no transaction for it can land.
    pub deadline: u64,
}

impl Incoming {
    pub fn checked_metadata(&self, digests: &Digests) -> Result<Metadata> {
        if self.salt.hash(&self.metadata) != digests.metadata {
            return Err(Code::HashMismatch.because("the metadata and the salt do not give the signed metadata_hash"));
        }
        let metadata = metadata::parse(&self.metadata)?;
        if self.resource.as_ref().is_some_and(|resource| !metadata::has_resource(&metadata, resource)) {
            return Err(Code::HashMismatch.because("the resource does not give the metadata's resource_hash"));
        }
        Ok(metadata)
    }
}
