//! Encrypts and decrypts versions, identities and emergencies' reasons.
//! Plaintext leaves only through a `Disclosure`.
//!
//! Order: `version`, `search`, `opened`, `identities`, `disclosure`.

mod disclosure;
mod identities;
mod opened;
mod search;
mod version;

use std::sync::Arc;

pub use disclosure::Disclosure;
pub use identities::Identities;
use medchain_proto::document::Version;
use medchain_sdk::digest::{Hash, Salt};
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::Problem;
use medchain_sdk::{Address, PatientId};
pub use opened::{Content, Opened};
pub use search::{identifier_token, index_entry};
use version::VersionKey;
pub use version::{CHUNK_BYTES, Header, Sealer};

use super::access::Access;
use super::keys::{DocumentKeys, Keys, PatientKey};
use super::notices::Notices;
use crate::Result;
use crate::base::{Memory, Metrics};
use crate::store::blobs::Blobs;
use crate::store::versions::{RowId, Stored};
use crate::store::{Database, Transaction, emergency_reasons};

const REASON: &str = "emergency-reason/v1";

/// Where content lies, and the room for it on its way in or out.
#[derive(Clone)]
pub struct Storage {
    pub database: Database,
    pub blobs: Arc<dyn Blobs>,
    pub memory: Arc<Memory>,
}

pub struct Vault {
    database: Database,
    blobs: Arc<dyn Blobs>,
    memory: Arc<Memory>,
    keys: Arc<Keys>,
    document_keys: DocumentKeys,
    notices: Arc<Notices>,
    metrics: Metrics,
    /// Whose share of the memory budget the hospital's own reads take.
    service_account: Address,
}

impl Vault {
    pub fn new(
        Storage { database, blobs, memory }: Storage,
        keys: Arc<Keys>,
        document_keys: DocumentKeys,
        notices: Arc<Notices>,
        metrics: Metrics,
        service_account: Address,
    ) -> Self {
        Self { database, blobs, memory, keys, document_keys, notices, metrics, service_account }
    }

    /// For a new row, whose random ID makes the key new.
    pub async fn sealer(&self, patient_key: &PatientKey, content_hash: Hash) -> Result<Sealer> {
        let id = RowId(medchain_sdk::random::<16>().into());
        let (key, daily_key) = self.document_keys.of_new_row(patient_key, &id).await?;
        Ok(Sealer::new(id, daily_key, VersionKey::new(&key, patient_key.patient(), &content_hash.to_string())))
    }

    fn altered_header(&self, Version { document_id, version, .. }: &Version) -> Problem {
        self.metrics
            .violation(format!("the stored key or metadata of {document_id} version {version} differs from its anchor"))
    }

    async fn key_of(&self, patient: PatientId, stored: &Stored, anchor: &Version) -> Result<PatientKey> {
        let wrapped = stored.patient_key.clone().ok_or_else(|| self.altered_header(anchor))?;
        self.keys.unwrap(patient, wrapped).await?.ok_or_else(|| self.altered_header(anchor))
    }

    /// What this opens must not leave the vault, but for what its callers name.
    async fn open_unseen(self: &Arc<Self>, stored: Stored, anchor: &Version) -> Result<Opened> {
        let key = self.key_of(anchor.patient.parse()?, &stored, anchor).await?;
        Opened::new(self, self.service_account, stored, anchor, key).await
    }

    /// For the scrub: checks a version as a read would, and gives out nothing.
    pub async fn verify(self: &Arc<Self>, stored: Stored, anchor: &Version) -> Result<()> {
        let opened = self.open_unseen(stored, anchor).await?;
        opened.require_indexed()?;
        opened.content().await.map(drop)
    }

    /// For deciding on access to another version: the members of this one's metadata that protect it, and no others.
    pub async fn protection(self: &Arc<Self>, stored: Stored, anchor: &Version) -> Result<Metadata> {
        let Metadata { category, code, restricted, .. } = self.open_unseen(stored, anchor).await?.metadata;
        Ok(Metadata { category, code, restricted, ..Metadata::default() })
    }

    /// For storing a version again: the resource that it has here. It goes into the new row, and to nobody.
    pub(super) async fn resource_to_carry(
        self: &Arc<Self>,
        stored: Stored,
        anchor: &Version,
    ) -> Result<Option<Vec<u8>>> {
        Ok(self.open_unseen(stored, anchor).await?.header.resource)
    }

    pub async fn keep_reason(
        &self,
        access: &Access,
        emergency_id: u64,
        whose: &str,
        salt: Salt,
        reason: &[u8],
    ) -> Result<()> {
        let key = self.keys.find_or_make(access.patient, access.key_generation()).await?;
        let sealed = key.seal_setting(REASON, &[salt.0.as_slice(), reason].concat());
        Ok(emergency_reasons::add(&self.database, emergency_id, whose, sealed).await?)
    }

    /// Destroys those that were sealed under keys of earlier generations.
    pub async fn erase_reasons(
        &self,
        transaction: &mut Transaction,
        patient: PatientId,
        key_generation: u64,
    ) -> Result<()> {
        Ok(emergency_reasons::delete_before(transaction, patient, key_generation).await?)
    }
}
