//! The only way to plaintext. A `Disclosure` exists only for an allowed request whose notice, if the patient
//! asked for one, was accepted. What it gives out has been compared with the chain's anchor.

use std::sync::Arc;

use futures::TryStreamExt;
use medchain_proto::document::Version;
use medchain_proto::emergency::Emergency;
use medchain_sdk::access_log::admin_op;
use medchain_sdk::digest::{Hash, Salt};
use medchain_sdk::identity::{Enrolled, Identity};
use medchain_sdk::problem::Code;
use medchain_sdk::{Address, PatientId};

use super::identities::Identities;
use super::opened::Opened;
use super::search::is_indexed_under;
use super::{REASON, Vault};
use crate::Result;
use crate::components::access::Access;
use crate::store::emergency_reasons;
use crate::store::versions::Stored;

pub struct Disclosure {
    vault: Arc<Vault>,
    patient: PatientId,
    /// Whose share of the memory budget it takes.
    reader: Address,
}

impl Disclosure {
    pub async fn begin(vault: &Arc<Vault>, access: &Access) -> Result<Self> {
        if let Some(instructions) =
            access.verdict.instructions.as_ref().filter(|given| !given.preferences_hash.is_empty())
        {
            vault.notices.require_told(instructions, &access.draft(""), access.verdict.allow_without_notice).await?;
        }
        Ok(Self { vault: vault.clone(), patient: access.patient, reader: access.actor() })
    }

    /// For handing a record on to the patient's archive. That too is notified and logged first.
    pub async fn for_offload(vault: &Arc<Vault>, patient: PatientId) -> Result<Self> {
        vault.notices.announce(patient, admin_op::OFFLOAD).await?;
        Ok(Self { vault: vault.clone(), patient, reader: vault.service_account })
    }

    pub async fn open(&self, stored: Stored, anchor: &Version) -> Result<Opened> {
        let key = self.vault.key_of(self.patient, &stored, anchor).await?;
        Opened::new(&self.vault, self.reader, stored, anchor, key).await
    }

    /// Decrypts nothing unless the search index has this code for the row.
    pub async fn open_if_indexed(
        &self,
        stored: Stored,
        anchor: &Version,
        code: Option<&str>,
    ) -> Result<Option<Opened>> {
        let key = self.vault.key_of(self.patient, &stored, anchor).await?;
        if code.is_some_and(|code| !is_indexed_under(&key, stored.search.as_ref(), code)) {
            return Ok(None);
        }
        Opened::new(&self.vault, self.reader, stored, anchor, key).await.map(Some)
    }

    /// `SHA-256(nonce ‖ content)`. A hash is no plaintext, but it lets a guess be tested.
    pub async fn prove_holding(&self, stored: Stored, anchor: &Version, nonce: Hash) -> Result<Hash> {
        let (mut content, mut hasher) = (self.open(stored, anchor).await?.content().await?, Salt(nonce.0).hasher());
        while let Some(part) = content.try_next().await? {
            hasher.update(&part);
        }
        Ok(hasher.finish())
    }

    /// `None` if the patient is not enrolled here. Nobody is then told anything.
    pub async fn identity(
        vault: &Arc<Vault>,
        identities: &Identities,
        access: &Access,
    ) -> Result<Option<(Identity, Enrolled)>> {
        let current = access.instructions();
        if !current.identity_hash.is_empty() {
            Self::begin(vault, access).await?;
        }
        identities.open(&current).await
    }

    /// The text of an emergency's reason, with the salt under which the chain has its hash.
    pub async fn reason(vault: &Arc<Vault>, access: &Access, emergency: &Emergency) -> Result<(Salt, String)> {
        let sealed = emergency_reasons::find(&vault.database, emergency.id).await?;
        let sealed = sealed.ok_or_else(|| Code::NotFound.because("the doctor has not filed the reason's text"))?;
        let disclosure = Self::begin(vault, access).await?;

        let key = vault.keys.find(disclosure.patient, sealed.key_generation).await?;
        let plain = key.and_then(|key| key.open_setting(REASON, &sealed.bytes)).unwrap_or_default();
        match plain.split_first_chunk().map(|(salt, reason)| (Salt(*salt), reason)) {
            Some((salt, reason)) if salt.hash(reason).to_string() == emergency.reason_hash => {
                Ok((salt, String::from_utf8_lossy(reason).into()))
            }
            _ => Err(vault.metrics.violation(format!("the reason of emergency {} was altered", emergency.id))),
        }
    }
}
