//! What only the patient's own key can change: their security preferences, pinned on the chain.

use std::sync::Arc;

use medchain_proto::privacy::Instructions;
use medchain_proto::types::SignedRequest;
use medchain_sdk::PatientId;
use medchain_sdk::digest::{Hash, Salt};
use medchain_sdk::preferences::Preferences;
use prost::Message;

use super::keys::{Keys, PatientKey};
use crate::Result;
use crate::base::Metrics;
use crate::store::preferences::{self, NewPreferences};
use crate::store::{Database, Transaction};

const SEALED_AS: &str = "preferences/v1";

/// Preferences as the patient sent them.
#[derive(Clone, Message)]
pub struct SignedPreferences {
    #[prost(bytes, tag = "1")]
    pub salt: Vec<u8>,
    #[prost(bytes, tag = "2")]
    pub body: Vec<u8>,
    #[prost(message, required, tag = "3")]
    pub request: SignedRequest,
}

impl SignedPreferences {
    fn hash(&self) -> Option<Hash> {
        Some(Salt(self.salt.as_slice().try_into().ok()?).hash(&self.body))
    }
}

/// The preferences in force, with the key that sealed them.
pub struct InForce {
    pub preferences: Preferences,
    pub signed: SignedPreferences,
    pub key: PatientKey,
}

/// Every patient's preferences at this hospital.
pub struct PreferenceBook {
    database: Database,
    keys: Arc<Keys>,
    metrics: Metrics,
}

fn open(key: PatientKey, sealed: &[u8], pinned: &str) -> Option<InForce> {
    let signed = SignedPreferences::decode(key.open_setting(SEALED_AS, sealed)?.as_slice()).ok()?;
    let preferences = Preferences::parse(&signed.body)
        .ok()
        .filter(|_| signed.hash().is_some_and(|hash| pinned.parse() == Ok(hash)))?;
    Some(InForce { preferences, signed, key })
}

impl PreferenceBook {
    pub fn new(database: Database, keys: Arc<Keys>, metrics: Metrics) -> Self {
        Self { database, keys, metrics }
    }

    /// Fails closed if the stored preferences are not those whose hash the chain holds.
    pub async fn in_force(&self, instructions: &Instructions) -> Result<Option<InForce>> {
        let hash = &instructions.preferences_hash;
        if hash.is_empty() {
            return Ok(None);
        }

        let patient = instructions.patient.parse()?;
        if let Some(sealed) = preferences::find(&self.database, patient, hash).await?
            && let Some(key) = self.keys.find(patient, sealed.key_generation).await?
            && let Some(in_force) = open(key, &sealed.bytes, hash)
        {
            return Ok(Some(in_force));
        }
        Err(self.metrics.violation(format!(
            "the stored preferences of {patient} were altered or rolled back; the patient must set them again"
        )))
    }

    /// Those in force, if they say where to reach the patient.
    pub async fn with_contact(&self, instructions: &Instructions) -> Result<Option<InForce>> {
        Ok(self.in_force(instructions).await?.filter(|in_force| in_force.preferences.has_contact()))
    }

    /// Stores the preferences that are to follow `current`. They are in force once the chain has their hash.
    pub async fn propose(
        &self,
        current: &Instructions,
        hash: Hash,
        signed: &SignedPreferences,
        allow_offline: bool,
    ) -> Result<()> {
        let patient = current.patient.parse()?;
        let sealed =
            self.keys.find_or_make(patient, current.erasures).await?.seal_setting(SEALED_AS, &signed.encode_to_vec());
        let new = NewPreferences { patient, hash, version: current.version + 1, sealed, allow_offline };
        Ok(preferences::save(&self.database, new).await?)
    }

    pub async fn forget_replaced(&self, patient: PatientId, version: u64, hash: Hash) -> Result<()> {
        Ok(preferences::delete_others(&self.database, patient, version, hash).await?)
    }

    /// Destroys those that were sealed under keys of earlier generations.
    pub async fn erase(&self, transaction: &mut Transaction, patient: PatientId, key_generation: u64) -> Result<()> {
        Ok(preferences::delete_before(transaction, patient, key_generation).await?)
    }
}
